// Package program runs a program that a configuration names, with no shell and within limits.
package program

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"strings"
	"syscall"
	"time"
)

// maxComplaint is how much of a program's standard error is kept.
const maxComplaint = 400

// Failure is the error of a program that ran and did not exit with 0.
type Failure struct {
	*exec.ExitError
	// Complaint is the beginning of its standard error.
	Complaint string
}

func (f *Failure) Error() string { return fmt.Sprintf("%v: %q", f.ExitError, f.Complaint) }

// Overflow is the error of a program that wrote more than so many octets.
type Overflow int

func (o Overflow) Error() string { return fmt.Sprintf("it wrote more than %d MiB", o>>20) }

// Run runs a program in dir, or else in the current folder, and returns its standard output, also with a [Failure].
// If ctx is done or the output passes maxOutput octets, the program and all that it has started are killed.
func Run(ctx context.Context, dir, name string, args []string, maxOutput int) ([]byte, error) {
	ctx, abort := context.WithCancelCause(ctx)
	defer abort(nil)
	output := &limited{room: maxOutput, overflow: func() { abort(Overflow(maxOutput)) }}
	complaint := &limited{room: maxComplaint, overflow: func() {}}
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, output, complaint
	// A script that hangs is mostly waiting for a child.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	// One that succeeds may leave a child with its output, as ssh does to keep a connection.
	cmd.WaitDelay = time.Second

	err := cmd.Run()
	switch exit, exited := errors.AsType[*exec.ExitError](err); {
	case ctx.Err() != nil:
		return nil, context.Cause(ctx)
	case exited:
		return output.kept, &Failure{exit, strings.TrimSpace(string(complaint.kept))}
	case err != nil && !errors.Is(err, exec.ErrWaitDelay):
		return nil, err
	}
	return output.kept, nil
}

// limited keeps the start of what is written to it.
type limited struct {
	kept     []byte
	room     int
	overflow func()
}

func (l *limited) Write(b []byte) (int, error) {
	n := min(len(b), l.room-len(l.kept))
	l.kept = append(l.kept, b[:n]...)
	if n < len(b) {
		l.overflow()
	}
	return len(b), nil
}
