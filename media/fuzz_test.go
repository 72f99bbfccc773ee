package media_test

import (
	"encoding/binary"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/media"
)

// FuzzPackets sends any packets at any times, with tones between them. The other
// party must receive one stream with no sample twice.
//
// The input is a series of steps: the wait in milliseconds, what to do besides
// sending, and a datagram after its length.
func FuzzPackets(f *testing.F) {
	const play, stop, reconnect = 1, 2, 3
	var seed []byte
	for i, payloadType := range []byte{8, 8, 0, 101, 8, 8, 13, 8} {
		datagram := binary.BigEndian.AppendUint32([]byte{0x80, payloadType, 0, byte(i)}, uint32(i)*160)
		seed = append(append(append(seed, 20, byte(i), 172), datagram...), make([]byte, 164)...)
	}
	f.Add(seed)
	f.Add([]byte{0, play, 16, 0xbf, 8, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xbe, 0xde, 0xff, 0xff})
	f.Fuzz(func(t *testing.T, steps []byte) {
		inLab(t, func(l *lab) {
			a, b := l.call()
			playback := b.Play(media.Bursts{})
			// Few steps, because a flood may run ahead of real time.
			for n := 0; n < 20 && len(steps) >= 3; n++ {
				wait(time.Duration(steps[0]) * ms)
				switch steps[1] {
				case play:
					playback = b.Play(twoBursts)
				case stop:
					playback.Stop()
				case reconnect:
					media.Connect(b.Endpoint, a.Endpoint)
				}
				end := min(3+int(steps[2]), len(steps))
				a.send(steps[3:end])
				steps = steps[end:]
			}
			for _, p := range b.packets() {
				if p.PayloadType != 8 && p.PayloadType != 101 || len(p.Payload) == 0 {
					l.Errorf("received %v", p)
				}
			}
		})
	})
}
