//go:build interop

package interop

import (
	"bytes"
	"encoding/binary"
	"net"
	"net/netip"
	"slices"
	"sync"
	"testing"

	"github.com/camelswitch/camelswitch/internal/wire/ipa"
)

// bscLink has osmo-msc dial the test's BSC over TCP, in place of osmo-stp over SCTP. IPA carries
// no point codes, so the first AS labels what arrives, and the second is the route back.
const bscLink = `cs7 instance 0
 point-code 0.23.1
 asp bsc 5000 0 ipa
  remote-ip 127.0.0.1
  role asp
  sctp-role client
 as from-bsc ipa
  asp bsc
  routing-key 0 0.23.1
  point-code override dpc 0.23.3
 as to-bsc ipa
  asp bsc
  routing-key 0 0.23.3
`

const sccpStream ipa.Stream = 0xfd << 8

// SCCP's messages (Q.713 4).
const sccpCR, sccpCC, sccpCREF, sccpRLSD, sccpRLC, sccpDT1, sccpUDT = 1, 2, 3, 4, 5, 6, 9

// BSSMAP's messages (TS 48.008 3.2.2.1).
const (
	assignmentRequest, assignmentComplete     = 0x01, 0x02
	clearCommand, clearComplete, clearRequest = 0x20, 0x21, 0x22
	bssmapReset, resetAcknowledge             = 0x30, 0x31
	paging, completeLayer3                    = 0x52, 0x57
)

var (
	// The addresses have point codes 0.23.1 and 0.23.3, and BSSAP's subsystem.
	mscAddress, bscAddress = []byte{0x43, 185, 0, 254}, []byte{0x43, 187, 0, 254}
	locationArea           = []byte{0x00, 0xf1, 0x10, 0, 23}
)

func lv(parts ...[]byte) []byte {
	value := slices.Concat(parts...)
	return append([]byte{byte(len(value))}, value...)
}

func tlv(tag byte, parts ...[]byte) []byte { return append([]byte{tag}, lv(parts...)...) }

// valueAt returns what the length at an index counts.
func valueAt(b []byte, at int) []byte { return b[at+1:][:b[at]] }

func bcd(digits string) (b []byte) {
	for pair := range slices.Chunk([]byte(digits+"?"[:len(digits)%2]), 2) {
		b = append(b, pair[1]<<4|pair[0]&0xf)
	}
	return b
}

// bsc is a base station controller on osmo-msc's A interface, with its phones.
type bsc struct {
	// mu has all else, in the phones too.
	mu     sync.Mutex
	conn   net.Conn
	ready  bool
	phones []*mobile
	// channels counts the radio connections so far.
	channels uint16
}

// channel is a phone's radio connection, and the SCCP connection that stands for it.
type channel struct {
	ours, theirs []byte
	// sequence is N(SD) (TS 24.007 11.2.3.2.3).
	sequence byte
	gateway  netip.AddrPort
}

// startBSC must come before osmo-msc, which dials again only after 5 s.
func startBSC(t *testing.T) *bsc {
	t.Helper()
	b, listener := new(bsc), check(net.Listen("tcp", "127.0.0.1:5000"))(t)
	t.Cleanup(func() { listener.Close() })
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			b.serve(conn)
		}
	}()
	return b
}

func (b *bsc) locked(f func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	f()
}

// await waits for a condition on what the lock has.
func (b *bsc) await(t *testing.T, what string, holds func() bool) {
	t.Helper()
	eventually(t, what, func() bool {
		b.mu.Lock()
		defer b.mu.Unlock()
		return holds()
	})
}

func (b *bsc) serve(conn net.Conn) {
	defer conn.Close()
	const identityRequest, unitName = 4, 1
	b.locked(func() {
		b.conn = conn
		b.send(ipa.Management, []byte{identityRequest, 1, unitName})
	})
	for f, err := ipa.Read(conn); err == nil; f, err = ipa.Read(conn) {
		b.locked(func() {
			if f.Stream == sccpStream {
				b.receiveSCCP(f.Payload)
			} else {
				b.receiveManagement(f.Payload[0])
			}
		})
	}
	b.locked(func() {
		b.ready = false
		for _, m := range b.phones {
			m.channel = nil
		}
	})
}

func (b *bsc) send(s ipa.Stream, parts ...[]byte) {
	frame, _ := ipa.Frame{Stream: s, Payload: slices.Concat(parts...)}.Append(nil) // it is short
	_, _ = b.conn.Write(frame)                                                     // the reader tells
}

func (b *bsc) sendUnitdata(bssmap ...byte) {
	b.send(sccpStream, []byte{sccpUDT, 0, 3, 7, 11}, lv(mscAddress), lv(bscAddress), lv(tlv(0, bssmap)))
}

func (b *bsc) receiveManagement(kind byte) {
	const ping, pong, identity, acknowledgement, equipmentFailure = 0, 1, 5, 6, 0x20
	switch kind {
	case ping:
		b.send(ipa.Management, []byte{pong})
	case identity:
		b.send(ipa.Management, []byte{acknowledgement})
	case acknowledgement:
		b.sendUnitdata(bssmapReset, 4, 1, equipmentFailure)
	}
}

func (b *bsc) receiveSCCP(message []byte) {
	if message[0] == sccpUDT {
		b.receiveUnitdata(valueAt(message, 4+int(message[4]))[2:])
		return
	}
	i := slices.IndexFunc(b.phones, func(m *mobile) bool { return m.channel != nil && bytes.Equal(m.channel.ours, message[1:4]) })
	if i < 0 {
		return
	}
	switch m := b.phones[i]; message[0] {
	case sccpCC:
		m.channel.theirs = message[4:7]
	case sccpRLSD:
		b.send(sccpStream, []byte{sccpRLC}, message[4:7], message[1:4])
		fallthrough
	case sccpCREF:
		m.channel = nil
		m.answerPage()
	case sccpDT1:
		if bssap := valueAt(message, 5+int(message[5])); bssap[0] == 0 {
			m.receiveBSSMAP(bssap[2:])
		} else {
			m.receive(bssap[3:])
		}
	}
}

func (b *bsc) receiveUnitdata(bssmap []byte) {
	switch bssmap[0] {
	case bssmapReset:
		b.sendUnitdata(resetAcknowledge)
	case resetAcknowledge:
		b.ready = true
	case paging:
		for _, m := range b.phones {
			if bytes.Contains(bssmap, m.identity()) {
				m.paged = !m.outOfReach
				m.answerPage()
			}
		}
	}
}

// open begins a radio connection with its first message.
func (m *mobile) open(layer3 ...[]byte) {
	const cell, contents, codecs, class2, callingParty, data = 0x05, 0x17, 0x7d, 2, 4, 15
	b := m.bsc
	b.channels++
	m.channel = &channel{ours: binary.LittleEndian.AppendUint16([]byte{0}, b.channels)}
	if layer3[0][0] == mobilityManagement {
		m.channel.sequence++
	}
	bssmap := tlv(0, []byte{completeLayer3}, tlv(cell, []byte{0}, locationArea, []byte{0, 1}), tlv(contents, layer3...), tlv(codecs, []byte{fullRate.codec}))
	b.send(sccpStream, []byte{sccpCR}, m.channel.ours, []byte{class2, 2, 6}, lv(mscAddress), tlv(callingParty, bscAddress), tlv(data, bssmap), []byte{0})
}

func (m *mobile) sendBSSAP(parts ...[]byte) {
	if m.channel != nil {
		m.bsc.send(sccpStream, []byte{sccpDT1}, m.channel.theirs, []byte{0, 1}, lv(parts...))
	}
}

// speech is what the BSC chooses for a channel (TS 48.008 3.2.2.51 and 3.2.2.104).
type speech struct{ version, codec byte }

var fullRate, enhancedFullRate = speech{0x01, 0x80}, speech{0x11, 0x82}

func (m *mobile) receiveBSSMAP(bssmap []byte) {
	const chosenChannel, encryption, speechVersion, transportAddress, speechCodec = 0x21, 0x2c, 0x40, 0x7c, 0x7e
	switch bssmap[0] {
	case clearCommand:
		m.channel.gateway = netip.AddrPort{}
		m.sendBSSAP(tlv(0, []byte{clearComplete}))
	case assignmentRequest:
		loopback := [4]byte{127, 0, 0, 1}
		_, port, _ := bytes.Cut(bssmap, append([]byte{transportAddress, 6}, loopback[:]...))
		m.channel.gateway = netip.AddrPortFrom(netip.AddrFrom4(loopback), binary.BigEndian.Uint16(port))
		m.sendBSSAP(tlv(0, []byte{assignmentComplete, chosenChannel, 0x98, encryption, 1, speechVersion, m.speech.version},
			tlv(transportAddress, binary.BigEndian.AppendUint16(loopback[:], m.rtp.LocalAddr().(*net.UDPAddr).AddrPort().Port())),
			tlv(speechCodec, []byte{m.speech.codec})))
	}
}
