// Package prompts is the store of the switch's own gsmSRF: recorded messages,
// the words of variable parts, tones and spoken text.
package prompts

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/camelswitch/camelswitch/media"
	"github.com/camelswitch/camelswitch/ssf"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// ErrNotProvisioned is wrapped by the error for a sound that the store lacks.
var ErrNotProvisioned = errors.New("not provisioned")

// Clips is the recordings of a store. Any may be left out.
type Clips struct {
	Messages map[camel.ElementaryMessageID]media.Clip
	// Words has those of [Vocabulary], and of [Currency] and the like.
	Words      map[Word]media.Clip
	Help, Hold media.Clip
}

// Store makes the audio for sounds. It is safe for concurrent use.
type Store struct {
	clips   Clips
	speaker *speaker // nil without a speech command
	// standIn, unless it is nil, is played for what is not provisioned.
	standIn media.Clip
}

// New returns a store that has the built-in tones and clips, which must not be changed afterwards.
func New(clips Clips) *Store { return &Store{clips: clips} }

// holdTone is two short notes every few seconds, which nobody takes for ringing.
var holdTone = media.Cadence{
	{Frequency: 425, On: 200 * time.Millisecond, Off: 200 * time.Millisecond},
	{Frequency: 425, On: 200 * time.Millisecond, Off: 3400 * time.Millisecond},
}

// Hold returns what a party on hold hears: the recording if there is one, or else a tone if that is wanted, or nil.
func (s *Store) Hold(tone bool) media.Source {
	switch {
	case len(s.clips.Hold) > 0:
		return media.Loop(s.clips.Hold)
	case tone:
		return holdTone
	}
	return nil
}

// Capabilities returns what the gsmSSF may tell the gsmSCF about this store.
func (s *Store) Capabilities() ssf.SRF {
	digits, _ := spell("0123456789")
	_, err := s.say(digits)
	return ssf.SRF{Text: s.speaker != nil, VoiceBack: err == nil}
}

// Render calls done once with a sound's audio and its length, which is zero for
// a tone, or with why there is none. It does not block: done is called from
// another goroutine where text has to be spoken, and otherwise before Render returns.
func (s *Store) Render(sound ssf.Sound, done func(media.Source, time.Duration, error)) {
	finish := func(clip media.Clip, err error) {
		if err != nil {
			done(nil, 0, err)
			return
		}
		done(clip, clip.Duration(), nil)
	}
	switch {
	case sound.Tone != nil:
		if tone, ok := tones[*sound.Tone]; ok {
			done(tone, 0, nil)
			return
		}
		finish(nil, fmt.Errorf("tone %d is %w", *sound.Tone, ErrNotProvisioned))
	case sound.Message == nil || sound.Message.Text == nil:
		finish(s.recorded(sound))
	case s.speaker == nil && s.standIn != nil:
		finish(s.standIn, nil)
	case s.speaker == nil:
		finish(nil, fmt.Errorf("a speech command for text is %w", ErrNotProvisioned))
	default:
		s.speaker.speak(sound.Message.Text.MessageContent, finish)
	}
}

func (s *Store) recorded(sound ssf.Sound) (media.Clip, error) {
	switch m := sound.Message; {
	case sound.Help && len(s.clips.Help) == 0:
		return nil, fmt.Errorf("the help message is %w", ErrNotProvisioned)
	case sound.Help:
		return s.clips.Help, nil
	case sound.Digits != "":
		words, err := spell(string(sound.Digits))
		if err != nil {
			return nil, err
		}
		return s.say(words)
	case m == nil:
	case m.ElementaryMessageID != nil:
		return s.messages(*m.ElementaryMessageID)
	case len(m.ElementaryMessageIDs) > 0:
		return s.messages(m.ElementaryMessageIDs...)
	case m.VariableMessage != nil:
		return s.variable(m.VariableMessage)
	}
	return nil, errors.New("there is nothing to play")
}

func (s *Store) messages(ids ...camel.ElementaryMessageID) (media.Clip, error) {
	return join(s.clips.Messages, ids, "message", s.standIn)
}

func (s *Store) say(words []Word) (media.Clip, error) {
	return join(s.clips.Words, words, "word", nil)
}

// join returns the clips that have these keys, one after another.
func join[K comparable](clips map[K]media.Clip, keys []K, kind string, standIn media.Clip) (media.Clip, error) {
	parts := make([]media.Clip, len(keys))
	for i, key := range keys {
		parts[i] = clips[key]
		if len(parts[i]) == 0 {
			parts[i] = standIn
		}
		if len(parts[i]) == 0 {
			return nil, fmt.Errorf("%s %v is %w", kind, key, ErrNotProvisioned)
		}
	}
	if len(parts) == 1 {
		return parts[0], nil
	}
	return slices.Concat(parts...), nil
}

// variable returns a message followed by its variable parts.
func (s *Store) variable(m *camel.VariableMessage) (media.Clip, error) {
	message, err := s.messages(m.ElementaryMessageID)
	if err != nil {
		return nil, err
	}
	clips := []media.Clip{message}
	for i, part := range m.VariableParts {
		var clip media.Clip
		words, err := s.phrase(part)
		if err == nil {
			clip, err = s.say(words)
		}
		if errors.Is(err, ErrNotProvisioned) && s.standIn != nil {
			clip, err = s.standIn, nil
		}
		if err != nil {
			return nil, fmt.Errorf("message %d, variable part %d: %w", m.ElementaryMessageID, i+1, err)
		}
		clips = append(clips, clip)
	}
	return slices.Concat(clips...), nil
}
