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
	const play, stop, reconnect, mix, key, toGSM = 1, 2, 3, 4, 5, 6
	var seed []byte
	for i, payloadType := range []byte{8, 8, 0, 101, 8, 8, 13, 8} {
		datagram := binary.BigEndian.AppendUint32([]byte{0x80, payloadType, 0, byte(i)}, uint32(i)*160)
		seed = append(append(append(seed, 20, byte(i), 172), datagram...), make([]byte, 164)...)
	}
	f.Add(seed)
	f.Add([]byte{0, play, 16, 0xbf, 8, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xbe, 0xde, 0xff, 0xff})
	f.Add([]byte{0, toGSM, 8, 0x80, 201, 0, 1, 0, 0, 0, 7, 5, key, 0, 9, mix, 0})
	f.Add(append([]byte{0, mix, 45, 0x80, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xd0}, make([]byte, 32)...))
	f.Fuzz(func(t *testing.T, steps []byte) {
		inLab(t, func(l *lab) {
			a, b := l.call()
			c := l.phone(media.PCMU)
			a.remote.Symmetric, a.remote.RTCP, b.remote.EventPayloadType = true, media.RTCPMuxed, 0
			a.SetRemote(a.remote)
			a.DetectInBand()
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
				case mix:
					media.Connect(a.Endpoint, b.Endpoint, c.Endpoint)
				case key:
					b.SendDigit('1', 0)
				case toGSM:
					b.remote.Codec = media.GSM + media.PCMA - b.remote.Codec // and back
					b.SetRemote(b.remote)
				}
				end := min(3+int(steps[2]), len(steps))
				a.send(steps[3:end])
				steps = steps[end:]
			}
			for _, p := range b.packets() {
				if p.PayloadType != 8 && p.PayloadType != 3 && p.PayloadType != 101 || len(p.Payload) == 0 {
					l.Errorf("received %v", p)
				}
			}
		})
	})
}
