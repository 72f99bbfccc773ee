package gsmmap

import (
	"bytes"
	"strings"
	"testing"

	"github.com/camelswitch/camelswitch/internal/testkit"
)

func TestOtherStacksInterrogationsComeBackUnchanged(t *testing.T) {
	checked := 0
	for _, v := range testkit.Vectors(t, "map_service_arguments.tsv") {
		var like Value
		switch {
		case strings.HasPrefix(v.Kind, "MAP AnyTimeInterrogation arg"):
			like = &AnyTimeInterrogationArg{}
		case strings.HasPrefix(v.Kind, "MAP AnyTimeInterrogation result"):
			like = &SubscriberInfoRes{}
		default:
			continue
		}
		checked++
		got, err := decodeLike(OpAnyTimeInterrogation, like, v.Bytes)
		if err != nil {
			t.Errorf("%s: %v", v.Kind, err)
		} else if again := encode(t, got); !bytes.Equal(again, v.Bytes) {
			t.Errorf("%s comes back as %x, want %x", v.Kind, again, v.Bytes)
		}
	}
	if checked == 0 {
		t.Fatal("no vectors")
	}
}
