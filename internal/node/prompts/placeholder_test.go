package prompts

import (
	"errors"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/platform/audio"
	"github.com/camelswitch/camelswitch/media"
	"github.com/camelswitch/camelswitch/ssf"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

func TestAPlaceholderStandsInForEachMissingRecording(t *testing.T) {
	strict := New(Clips{Messages: map[camel.ElementaryMessageID]media.Clip{1: make(media.Clip, media.ClockRate)}})
	lenient := strict.WithPlaceholders()
	for _, c := range []struct {
		message camel.MessageID
		notes   int
		length  time.Duration
	}{
		{camel.MessageID{ElementaryMessageIDs: []camel.ElementaryMessageID{12, 1, 7}}, 2, 2 * time.Second},
		{camel.MessageID{VariableMessage: &camel.VariableMessage{ElementaryMessageID: 1, VariableParts: []camel.VariablePart{{Integer: new(int32(1234))}}}}, 1, 1500 * ms},
		{camel.MessageID{Text: &camel.Text{MessageContent: "Hello"}}, 1, 500 * ms},
	} {
		lenient.Render(ssf.Sound{Message: &c.message}, func(source media.Source, length time.Duration, err error) {
			clip, _ := source.(media.Clip)
			if notes := len(audio.FindTones(clip, PlaceholderFrequency)); err != nil || length != c.length || notes != c.notes {
				t.Errorf("%+v has %d notes in %v, %v", c.message, notes, length, err)
			}
		})
		strict.Render(ssf.Sound{Message: &c.message}, func(_ media.Source, _ time.Duration, err error) {
			if !errors.Is(err, ErrNotProvisioned) {
				t.Errorf("without placeholders, %+v gives %v", c.message, err)
			}
		})
	}
	if lenient.Capabilities() != strict.Capabilities() {
		t.Errorf("placeholders change the InitialDP: %+v", lenient.Capabilities())
	}
}
