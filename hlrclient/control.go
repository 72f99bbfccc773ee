package hlrclient

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strconv"
	"strings"
	"sync"
	"time"
)

// Osmocom's control interface sends text in IPA frames: two octets of length, a
// protocol, and an extension that counts toward the length.
const (
	ipaOsmocom = 0xee
	ipaControl = 0x00
)

// controlBacklog is how many questions may wait for their turn.
const controlBacklog = 4096

var (
	errNotControl = errors.New("the peer does not speak Osmocom's control protocol")
	errBacklog    = errors.New("too many questions are waiting")
)

// controlError is the text of an ERROR message.
type controlError string

func (e controlError) Error() string { return string(e) }

// controlPort asks one question at a time, as osmo-hlr answers them, over a connection that it makes when it needs one.
type controlPort struct {
	address string
	timeout time.Duration
	queue   chan controlQuestion
	stop    context.CancelFunc
	stopped sync.WaitGroup

	// mu keeps questions out of the queue once nothing will read it.
	mu     sync.Mutex
	closed bool

	// The rest belongs to run.
	conn   net.Conn
	lastID uint64
}

type controlQuestion struct {
	variable string
	deadline time.Time
	done     func(value string, err error)
}

func openControlPort(address string, timeout time.Duration) *controlPort {
	ctx, stop := context.WithCancel(context.Background())
	p := &controlPort{address: address, timeout: timeout, queue: make(chan controlQuestion, controlBacklog), stop: stop}
	p.stopped.Go(func() { p.run(ctx) })
	return p
}

func (p *controlPort) close() {
	p.mu.Lock()
	if !p.closed {
		p.closed = true
		close(p.queue)
	}
	p.mu.Unlock()
	p.stop()
	p.stopped.Wait()
}

// get calls done once, with the value of a variable.
func (p *controlPort) get(variable string, done func(string, error)) {
	if err := p.enqueue(controlQuestion{variable, time.Now().Add(p.timeout), done}); err != nil {
		done("", err)
	}
}

func (p *controlPort) enqueue(q controlQuestion) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed {
		return net.ErrClosed
	}
	select {
	case p.queue <- q:
		return nil
	default:
		return errBacklog
	}
}

func (p *controlPort) run(ctx context.Context) {
	defer p.hangUp()
	for q := range p.queue {
		old := p.conn != nil
		value, err := p.exchange(ctx, q)
		if old && p.conn == nil && time.Now().Before(q.deadline) {
			value, err = p.exchange(ctx, q) // osmo-hlr may have restarted since the last question
		}
		if err != nil && !time.Now().Before(q.deadline) {
			err = fmt.Errorf("no answer from %s within %v: %w", p.address, p.timeout, os.ErrDeadlineExceeded)
		}
		q.done(value, err)
	}
}

func (p *controlPort) hangUp() {
	if p.conn != nil {
		p.conn.Close()
		p.conn = nil
	}
}

// exchange asks q, and hangs up unless it is answered.
func (p *controlPort) exchange(ctx context.Context, q controlQuestion) (value string, err error) {
	if p.conn == nil {
		if p.conn, err = (&net.Dialer{Deadline: q.deadline}).DialContext(ctx, "tcp", p.address); err != nil {
			return "", err
		}
	}
	conn := p.conn
	defer context.AfterFunc(ctx, func() { conn.Close() })()
	p.lastID++
	id := strconv.FormatUint(p.lastID, 10)
	if err = conn.SetDeadline(q.deadline); err == nil {
		_, err = conn.Write(controlFrame("GET " + id + " " + q.variable))
	}
	if err == nil {
		value, err = readControlReply(conn, id)
	}
	if _, refused := errors.AsType[controlError](err); err != nil && !refused {
		p.hangUp()
	}
	return value, err
}

func controlFrame(text string) []byte {
	b := binary.BigEndian.AppendUint16(nil, uint16(1+len(text)))
	return append(append(b, ipaOsmocom, ipaControl), text...)
}

// readControlReply returns the value in the answer to id, and skips traps.
func readControlReply(r io.Reader, id string) (string, error) {
	for {
		var header [4]byte
		if _, err := io.ReadFull(r, header[:]); err != nil {
			return "", err
		}
		length := binary.BigEndian.Uint16(header[:])
		if length == 0 || header[2] != ipaOsmocom || header[3] != ipaControl {
			return "", errNotControl
		}
		text := make([]byte, length-1)
		if _, err := io.ReadFull(r, text); err != nil {
			return "", err
		}
		kind, rest, _ := strings.Cut(string(text), " ")
		switch answers, rest, _ := strings.Cut(rest, " "); {
		case kind == "TRAP":
		case kind == "ERROR":
			return "", controlError(rest)
		case kind == "GET_REPLY" && answers == id:
			_, value, _ := strings.Cut(rest, " ")
			return value, nil
		default:
			return "", errNotControl
		}
	}
}
