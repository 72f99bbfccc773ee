package anytime

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/platform/state"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// storeVersion is of the format: under "MSISDN/ITEM", a [Change] in JSON.
const storeVersion = 1

// maxChanged bounds the subscribers who have changes.
const maxChanged = 1_000_000

// Store holds what has been changed at run time. It has a change only once that is on the disk, and is safe for concurrent use.
type Store struct {
	// file is nil where nothing is kept.
	file *state.Store
	log  *zap.Logger
	// unread says that the file may have changes which could not be read yet.
	unread atomic.Bool

	mu      sync.RWMutex
	changes map[tel.Digits][]Change
}

// OpenStore reads a file, if it exists. With no path, changes are kept in memory alone.
func OpenStore(path string, log *zap.Logger) *Store {
	s := &Store{log: log, changes: map[tel.Digits][]Change{}}
	if path != "" {
		s.file = state.Open(state.Config{Path: path, Version: storeVersion, Load: s.load, Log: log})
		s.unread.Store(s.file.Failure() != nil)
	}
	return s
}

func (s *Store) load(all []state.Change) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, stored := range all {
		var c Change
		if err := json.Unmarshal(stored.Value, &c); err != nil {
			s.log.Error("a stored change cannot be read, and does not apply", zap.String("key", stored.Key), zap.Error(err))
			continue
		}
		msisdn, _, _ := strings.Cut(stored.Key, "/")
		s.changes[tel.Digits(msisdn)] = append(s.changes[tel.Digits(msisdn)], c)
	}
	s.unread.Store(false)
	if len(all) > 0 {
		s.log.Info("changes made at run time override the configuration", zap.Int("subscribers", len(s.changes)))
	}
}

// read tries an unread file again, and then calls done from another goroutine.
func (s *Store) read(done func(error)) { s.file.Apply(done) }

// Close waits for the changes that are being written.
func (s *Store) Close() {
	if s.file != nil {
		s.file.Close()
	}
}

// Apply gives a subscriber's data her changes.
func (s *Store) Apply(sub *tel.Subscriber) {
	if changes := s.Of(sub.MSISDN); changes != nil {
		apply(changes, sub)
	}
}

// Of returns a subscriber's changes, which the caller must not alter.
func (s *Store) Of(msisdn tel.Digits) []Change {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.changes[msisdn]
}

// Subscribers returns those who have changes, in order.
func (s *Store) Subscribers() []tel.Digits {
	s.mu.RLock()
	all := slices.Collect(maps.Keys(s.changes))
	s.mu.RUnlock()
	slices.Sort(all)
	return all
}

// write stores these items of a subscription, all or none, and then calls done from any goroutine.
func (s *Store) write(to subscription, items []Item, done func(error)) {
	msisdn := to.provisioned.MSISDN
	s.mu.RLock()
	full := len(s.changes) >= maxChanged && s.changes[msisdn] == nil
	s.mu.RUnlock()
	if full {
		done(fmt.Errorf("%d subscribers have changes already, which is the limit", maxChanged))
		return
	}
	var stored []state.Change
	var kept []Change
	for _, item := range items {
		entry := state.Change{Key: string(msisdn) + "/" + string(item)}
		if c := to.change(item); c.State != nil || c.Notify != nil {
			entry.Value, _ = json.Marshal(c) // it has nothing that can fail
			kept = append(kept, c)
		}
		stored = append(stored, entry)
	}
	written := func(err error) {
		if err == nil {
			s.replace(msisdn, items, kept)
		}
		done(err)
	}
	if s.file == nil {
		written(nil)
		return
	}
	s.file.Apply(written, stored...)
}

// replace leaves her other items.
func (s *Store) replace(msisdn tel.Digits, items []Item, with []Change) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, c := range s.changes[msisdn] {
		if !slices.Contains(items, c.Item) {
			with = append(with, c)
		}
	}
	s.changes[msisdn] = with
	if with == nil {
		delete(s.changes, msisdn)
	}
}
