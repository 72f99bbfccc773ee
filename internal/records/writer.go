// Package records keeps call records on disk, as JSON Lines in files that rotate.
package records

import (
	"bytes"
	"fmt"
	"os"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/logging"
)

const (
	// pause is the least time between two writes, each of which is synced.
	pause = 200 * time.Millisecond
	// maxBacklog is how much waits in memory for a failing disk: about 400,000 records.
	maxBacklog = 256 << 20
	// keptRoom is the largest backlog whose memory is used again.
	keptRoom = 4 << 20
)

// Config says where records go.
type Config struct {
	Dir string
	// MaxSize is the size in bytes at which a file is closed. A file is also closed at midnight UTC.
	MaxSize int64
	Log     *zap.Logger
}

// Writer appends lines to the current file. It is safe for concurrent use.
type Writer struct {
	log   *zap.Logger
	store store
	wake  chan struct{}
	stop  chan struct{}
	done  chan struct{}

	mu      sync.Mutex
	backlog []byte
	closed  bool
}

// store takes whole lines, and either keeps them all or keeps none.
type store interface {
	append(lines []byte) error
	close()
}

// Open creates the directory if need be, and checks that it can be written.
func Open(cfg Config) (*Writer, error) {
	if err := probe(cfg.Dir); err != nil {
		return nil, fmt.Errorf("call records cannot be written: %w", err)
	}
	return start(&files{dir: cfg.Dir, maxSize: cfg.MaxSize}, cfg.Log), nil
}

func probe(dir string) error {
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return err
	}
	f, err := os.CreateTemp(dir, ".probe")
	if err != nil {
		return err
	}
	f.Close()
	return os.Remove(f.Name())
}

func start(s store, log *zap.Logger) *Writer {
	w := &Writer{log: log, store: s, wake: make(chan struct{}, 1), stop: make(chan struct{}), done: make(chan struct{})}
	go w.run()
	return w
}

// Write queues one record, which holds no newline, and never waits for the
// disk. A record that cannot be queued goes to the log instead.
func (w *Writer) Write(record []byte) {
	w.mu.Lock()
	queued := !w.closed && len(w.backlog) < maxBacklog
	if queued {
		w.backlog = append(append(w.backlog, record...), '\n')
	}
	w.mu.Unlock()
	if !queued {
		w.spill(record)
		return
	}
	select {
	case w.wake <- struct{}{}:
	default:
	}
}

func (w *Writer) spill(record []byte) {
	w.log.Named(logging.Complete).Error("call record is in no file", zap.ByteString("record", record))
}

func (w *Writer) run() {
	defer close(w.done)
	var failure error
	for {
		if failure == nil {
			select {
			case <-w.wake:
			case <-w.stop:
				return
			}
		}
		err := w.flush()
		switch {
		case err != nil && failure == nil:
			w.log.Error("call records cannot be written; they wait in memory", zap.Error(err))
		case err == nil && failure != nil:
			w.log.Info("call records are being written again")
		}
		failure = err
		select {
		case <-time.After(pause):
		case <-w.stop:
			return
		}
	}
}

func (w *Writer) flush() error {
	w.mu.Lock()
	lines := w.backlog
	w.mu.Unlock()
	if len(lines) == 0 {
		return nil
	}
	if err := w.store.append(lines); err != nil {
		return err
	}
	w.mu.Lock()
	rest := w.backlog[len(lines):]
	if cap(w.backlog) > keptRoom {
		w.backlog = nil
	}
	w.backlog = append(w.backlog[:0], rest...)
	w.mu.Unlock()
	return nil
}

// Close writes what is queued. If the disk refuses it, the records go to the log.
func (w *Writer) Close() error {
	w.mu.Lock()
	w.closed = true
	w.mu.Unlock()
	close(w.stop)
	<-w.done
	defer w.store.close()
	err := w.flush()
	if err != nil {
		for line := range bytes.Lines(w.backlog) {
			w.spill(bytes.TrimSuffix(line, []byte("\n")))
		}
		return fmt.Errorf("the last call records are in the log only: %w", err)
	}
	return nil
}
