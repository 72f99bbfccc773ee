package prompts

import (
	"context"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"time"
	"unicode"

	"github.com/camelswitch/camelswitch/internal/platform/program"
	"github.com/camelswitch/camelswitch/media"
)

const (
	placeholder = "{text}"

	// speechTimeout includes the wait for a turn.
	speechTimeout = 10 * time.Second
	maxRunning    = 4
	maxPending    = 64
	maxOutput     = 16 << 20
	// maxCached is about half an hour of speech.
	maxCached = 16 << 20
)

// speaker runs the speech command.
type speaker struct {
	command []string
	timeout time.Duration
	running chan struct{}

	mu      sync.Mutex
	pending map[string][]func(media.Clip, error)
	cache   map[string]media.Clip
	oldest  []string // the cache's texts, in order of age
	cached  int      // samples
}

func newSpeaker(command []string) (*speaker, error) {
	i := slices.Index(command, placeholder)
	if i < 1 || slices.Contains(command[i+1:], placeholder) {
		return nil, fmt.Errorf("exactly one argument of %q must be %s, and nothing else", command, placeholder)
	}
	if _, err := exec.LookPath(command[0]); err != nil {
		return nil, err
	}
	return &speaker{
		command: slices.Clone(command),
		timeout: speechTimeout,
		running: make(chan struct{}, maxRunning),
		pending: map[string][]func(media.Clip, error){},
		cache:   map[string]media.Clip{},
	}, nil
}

// speak does not block. Callers who want the same text share one run.
func (s *speaker) speak(text string, done func(media.Clip, error)) {
	s.mu.Lock()
	clip, cached := s.cache[text]
	waiting, begun := s.pending[text]
	admitted := !cached && (begun || len(s.pending) < maxPending)
	if admitted {
		s.pending[text] = append(waiting, done)
	}
	s.mu.Unlock()
	switch {
	case cached:
		done(clip, nil)
	case !admitted:
		done(nil, fmt.Errorf("speech command %s: %d texts are waiting already", s.command[0], maxPending))
	case !begun:
		go s.produce(text)
	}
}

func (s *speaker) produce(text string) {
	clip, err := s.run(text)
	s.mu.Lock()
	waiting := s.pending[text]
	delete(s.pending, text)
	if err == nil {
		s.remember(text, clip)
	} else {
		err = fmt.Errorf("speech command %s: %w", s.command[0], err)
	}
	s.mu.Unlock()
	for _, done := range waiting {
		done(clip, err)
	}
}

func (s *speaker) remember(text string, clip media.Clip) {
	// Each counts for at least a second, which bounds the number of texts too.
	size := func(c media.Clip) int { return max(len(c), media.ClockRate) }
	s.cache[text], s.oldest, s.cached = clip, append(s.oldest, text), s.cached+size(clip)
	for s.cached > maxCached {
		s.cached -= size(s.cache[s.oldest[0]])
		delete(s.cache, s.oldest[0])
		s.oldest = s.oldest[1:]
	}
}

func (s *speaker) run(text string) (media.Clip, error) {
	ctx, cancel := context.WithTimeoutCause(context.Background(), s.timeout, fmt.Errorf("it has not finished in %v", s.timeout))
	defer cancel()
	select {
	case s.running <- struct{}{}:
		defer func() { <-s.running }()
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}

	args := slices.Clone(s.command[1:])
	args[slices.Index(args, placeholder)] = argument(text)
	output, err := program.Run(ctx, "", s.command[0], args, maxOutput)
	if err != nil {
		return nil, err
	}
	clip, err := decodeWAV(output)
	if err != nil {
		return nil, fmt.Errorf("its output cannot be played: %w", err)
	}
	return clip, nil
}

// argument returns text in a form that no program takes for an option or for
// the name of a file of options: it starts with a letter, a digit or a space.
func argument(text string) string {
	text = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
	if strings.IndexFunc(text, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }) != 0 {
		return " " + text
	}
	return text
}
