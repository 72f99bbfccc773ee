package media

import (
	"encoding/binary"
	"net"
	"net/netip"
	"testing"
	"time"
)

// sink is a socket that counts what is written to it.
type sink struct {
	*net.UDPConn
	packets int
}

func (s *sink) WriteToUDPAddrPort(b []byte, _ netip.AddrPort) (int, error) {
	s.packets++
	return len(b), nil
}

// packetPath returns a function that relays one more PCMA packet to a party
// that takes codec, with no system call.
func packetPath(t testing.TB, codec Codec) (relayOne func(), out *sink) {
	addr := netip.MustParseAddrPort("192.0.2.1:4000")
	pool, err := NewPool(Config{Address: addr.Addr()})
	if err != nil {
		t.Fatal(err)
	}
	out = new(sink)
	from, to := newEndpoint(pool, new(sink), addr), newEndpoint(pool, out, addr)
	from.SetRemote(Remote{Addr: addr, Codec: PCMA})
	to.SetRemote(Remote{Addr: addr, Codec: codec, Send: true})
	Connect(from, to)
	p, datagram := &packet{from: from}, append([]byte{0x80, 8}, make([]byte, 170)...)
	return func() {
		binary.BigEndian.PutUint16(datagram[2:], uint16(out.packets))
		binary.BigEndian.PutUint32(datagram[4:], uint32(out.packets)*160)
		if err := from.receive(p, datagram, addr); err != nil {
			t.Fatal(err)
		}
	}, out
}

func TestRelayingAllocatesNothing(t *testing.T) {
	for _, codec := range Codecs() {
		relayOne, out := packetPath(t, codec)
		if allocations := testing.AllocsPerRun(99, relayOne); allocations > 0 || out.packets != 100 {
			t.Errorf("to %v: %v allocations a packet, %d of 100 relayed", codec, allocations, out.packets)
		}
	}
}

func BenchmarkDetector(b *testing.B) {
	var d detector
	samples := make([]int16, frame)
	synthesise(samples, ramp, span{0, 2 * frame}, 400, 1100)
	for b.Loop() {
		d.feed(samples, nil)
	}
}

func BenchmarkMixOfSix(b *testing.B) {
	addr := netip.MustParseAddrPort("192.0.2.1:4000")
	g := new(group)
	for range 6 {
		e := newEndpoint(new(Pool), new(sink), addr)
		e.SetRemote(Remote{Addr: addr, Codec: PCMA, Send: true})
		e.spoken, g.members = new(jitterBuffer), append(g.members, e)
		e.group.Store(g)
	}
	m, p := newMixer(g), &packet{codec: PCMA, length: frame}
	p.Payload, m.due = make([]byte, frame), time.Now()
	b.ReportAllocs()
	for b.Loop() {
		p.SequenceNumber, p.Timestamp, m.due = p.SequenceNumber+1, p.Timestamp+uint32(frame), m.due.Add(frame.duration())
		for _, e := range g.members {
			p.decoded = p.decoded[:0]
			e.speak(p)
		}
		m.mix()
	}
}

func BenchmarkRelay(b *testing.B) {
	for _, codec := range Codecs() {
		b.Run("PCMA to "+codec.String(), func(b *testing.B) {
			relayOne, _ := packetPath(b, codec)
			b.ReportAllocs()
			for b.Loop() {
				relayOne()
			}
		})
	}
}
