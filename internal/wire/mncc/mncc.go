// Package mncc is the messages of osmo-msc's call control socket: C structures,
// in the byte order of the machine that both programs run on.
package mncc

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
	"strings"

	"github.com/camelswitch/camelswitch/ss7/tel"
)

// Version is the one version of the socket that this package speaks.
const Version = 8

// Sizes of a message. Later releases of osmo-msc append to the usual one, within the same version.
const (
	UsualSize = 1876
	MaxSize   = 4096
	rtpSize   = 1168
)

// The offsets of fields.
const (
	atReference   = 4
	atMask        = 8
	atBearer      = 12
	atCalled      = 104
	atCalling     = 156
	atRedirecting = 208
	atConnected   = 260
	atCause       = 312
	atProgress    = 368
	atFacility    = 516
	atCLIRInvoked = 792
	atSignal      = 796
	atKeypad      = 800
	atEmergency   = 812
	atIMSI        = 816
	atChannel     = 832

	atAddress     = 8
	atPayloadType = 136
	atFrame       = 140
)

// The bits that say which fields are present.
const (
	hasBearer      = 0x01
	hasCalled      = 0x02
	hasCalling     = 0x04
	hasRedirecting = 0x08
	hasConnected   = 0x10
	hasCause       = 0x20
	hasProgress    = 0x80
	hasFacility    = 0x200
	hasKeypad      = 0x1000
)

// Message is any but the greeting. A nil or zero field is absent.
type Message struct {
	Type      Type
	Reference uint32

	Bearer                                  Bearer
	Called, Calling, Redirecting, Connected *tel.CallingPartyNumber
	Cause                                   *tel.Cause
	Progress                                Progress
	Facility                                Facility
	// Key is in ASCII.
	Key byte
	// Withheld says that the caller has invoked CLIR.
	Withheld, Emergency bool
	IMSI                tel.IMSI

	// RTP is the sender's end of a stream, and Codec what that carries.
	RTP   netip.AddrPort
	Codec Codec
}

// Bearer is as much of a bearer capability as a switch needs.
type Bearer uint8

// The bearers. Speech is sent as full rate, version 1.
const (
	Speech Bearer = iota + 1
	Data
)

// Progress is a progress description (TS 24.008 10.5.4.21).
type Progress uint8

// The descriptions that a switch gives.
const (
	InBand   Progress = 8
	EndToEnd Progress = 32
)

// Codec is an RTP payload type, and Osmocom's name for the frames in it.
type Codec struct{ PayloadType, Frame uint32 }

// The frames that osmo-msc has a name for.
const (
	FullRate = 0x300 + iota
	EnhancedFullRate
	HalfRate
	AMR
)

// String returns the codec's name in osmo-bsc's codec-list, or else its payload type.
func (c Codec) String() string {
	const payloadGSM = 3
	if c.Frame > FullRate && c.Frame <= AMR || c == (Codec{payloadGSM, FullRate}) {
		return [...]string{"fr1", "fr2 (EFR)", "hr1", "fr3 or hr3 (AMR)"}[c.Frame-FullRate]
	}
	return fmt.Sprint("payload type ", c.PayloadType)
}

// structure reads as zeros past its end, so that a message may be kept without its last ones.
type structure []byte

func (s structure) field(at, size int) []byte {
	b := make([]byte, size)
	copy(b, s[min(at, len(s)):])
	return b
}

func (s structure) word(at int) uint32 { return binary.NativeEndian.Uint32(s.field(at, 4)) }

func (s structure) text(at, size int) string {
	text, _, _ := bytes.Cut(s.field(at, size), []byte{0})
	return string(text)
}

func (s structure) put(at int, words ...uint32) {
	for i, w := range words {
		binary.NativeEndian.PutUint32(s[at+4*i:], w)
	}
}

// Trim returns a message without its last zeros, which are most of it. [Decode] reads it the same.
func Trim(b []byte) []byte { return bytes.TrimRight(b, "\x00") }

// ReadHello checks the first message on the socket, and returns the size that the others must have.
func ReadHello(b []byte) (size int, err error) {
	s := structure(b)
	offsets := [...]uint32{s.word(16), s.word(20), s.word(24), s.word(28)}
	switch version, size := s.word(4), s.word(8); {
	case Type(s.word(0)) != Hello:
		return 0, errors.New("the socket's first message is no MNCC greeting")
	case version != Version:
		return 0, fmt.Errorf("osmo-msc speaks MNCC version %d, and this switch only version %d, as osmo-msc 1.9 does", version, Version)
	case size < UsualSize || size > MaxSize || offsets != [...]uint32{atCalled, atSignal, atEmergency, atChannel}:
		return 0, fmt.Errorf("osmo-msc lays out MNCC version %d in an unknown way: %d octets, with fields at %d", version, size, offsets)
	default:
		return int(size), nil
	}
}

// Greeting returns osmo-msc's first message.
func Greeting(version, size uint32) []byte {
	s := make(structure, 32)
	s.put(0, uint32(Hello), version, size, atMask, atCalled, atSignal, atEmergency, atChannel)
	return s
}

// Decode reads a message. With an error it still returns the type and the reference.
func Decode(b []byte) (m Message, err error) {
	s := structure(b)
	m.Type, m.Reference = Type(s.word(0)), s.word(atReference)
	switch {
	case m.Type.isRTP():
		m.RTP, m.Codec = s.address(), Codec{s.word(atPayloadType), s.word(atFrame)}
	case m.Type.IsCallControl():
		err = m.decodeFields(s)
	}
	return m, err
}

func (m *Message) decodeFields(s structure) (err error) {
	mask := s.word(atMask)
	if mask&hasBearer != 0 {
		m.Bearer = Speech + Bearer(min(s.word(atBearer), 1))
	}
	for _, n := range m.numbers() {
		if mask&n.bit != 0 && err == nil {
			*n.value, err = s.number(n.at)
		}
	}
	if mask&hasCause != 0 {
		m.Cause = &tel.Cause{Location: tel.CauseLocation(s.word(atCause) & 0xf), Value: tel.CauseValue(s.word(atCause+16) & 0x7f)}
	}
	if mask&hasProgress != 0 {
		m.Progress = Progress(s.word(atProgress + 8))
	}
	if mask&hasFacility != 0 {
		m.Facility = s.field(atFacility+4, int(min(s.word(atFacility), facilitySize)))
	}
	if mask&hasKeypad != 0 {
		m.Key = byte(s.word(atKeypad))
	}
	m.Withheld, m.Emergency, m.IMSI = s.word(atCLIRInvoked) != 0, s.word(atEmergency) != 0, tel.IMSI(s.text(atIMSI, imsiSize))
	if len(m.IMSI) == imsiSize || strings.Trim(string(m.IMSI), "0123456789") != "" {
		err, m.IMSI = fmt.Errorf("%q is no IMSI", m.IMSI), ""
	}
	return err
}

// numberField is where one of a message's numbers lies.
type numberField struct {
	name  string
	bit   uint32
	at    int
	value **tel.CallingPartyNumber
}

func (m *Message) numbers() [4]numberField {
	return [...]numberField{
		{"called", hasCalled, atCalled, &m.Called}, {"calling", hasCalling, atCalling, &m.Calling},
		{"redirecting", hasRedirecting, atRedirecting, &m.Redirecting}, {"connected", hasConnected, atConnected, &m.Connected},
	}
}

// The sizes of texts, with their NUL.
const (
	digitsSize = 33
	imsiSize   = 16
)

const facilitySize = 128

const digits = "0123456789*#abc"

func (s structure) number(at int) (*tel.CallingPartyNumber, error) {
	var n tel.BCDNumber
	_ = n.UnmarshalBinary([]byte{byte(s.word(at)&7<<4 | s.word(at+4)&0xf)}) // any first octet will do
	n.Digits = tel.Digits(s.text(at+16, digitsSize))
	if len(n.Digits) == digitsSize || strings.Trim(string(n.Digits), digits) != "" {
		return nil, fmt.Errorf("%q is no number", n.Digits)
	}
	return &tel.CallingPartyNumber{Number: n.Number, Presentation: tel.Presentation(s.word(at+8) & 3), Screening: tel.Screening(s.word(at+12) & 3)}, nil
}

// Linux's address families.
const (
	inet  = 2
	inet6 = 10
)

// address reads a struct sockaddr_storage.
func (s structure) address() netip.AddrPort {
	b := s.field(atAddress, 24)
	switch port := binary.BigEndian.Uint16(b[2:]); binary.NativeEndian.Uint16(b) {
	case inet:
		return netip.AddrPortFrom(netip.AddrFrom4([4]byte(b[4:])), port)
	case inet6:
		return netip.AddrPortFrom(netip.AddrFrom16([16]byte(b[8:])), port)
	}
	return netip.AddrPort{}
}

// Encode returns the message in the size that the greeting gave. A number that a phone cannot be told is left out.
func (m *Message) Encode(size int) []byte {
	if m.Type.isRTP() {
		size = rtpSize
	}
	s := make(structure, size)
	s.put(0, uint32(m.Type), m.Reference)
	if m.Type.isRTP() {
		s.putAddress(m.RTP)
		s.put(atPayloadType, m.Codec.PayloadType, m.Codec.Frame)
	} else {
		s.put(atMask, m.encodeFields(s))
	}
	return s
}

func (m *Message) encodeFields(s structure) (mask uint32) {
	const fullRateOnly, endOfVersions, gsmCoding, localPublicNetwork = 1, 0xffffffff, 3, 2
	if m.Bearer != 0 {
		mask |= hasBearer
		s.put(atBearer, uint32(m.Bearer-Speech), 0, 0, fullRateOnly, 0, 0, endOfVersions)
	}
	for _, f := range m.numbers() {
		if s.putNumber(f.at, *f.value) {
			mask |= f.bit
		}
	}
	if m.Cause != nil {
		mask |= hasCause
		s.put(atCause, uint32(m.Cause.Location), gsmCoding, 0, 0, uint32(m.Cause.Value))
	}
	if m.Progress != 0 {
		mask |= hasProgress
		s.put(atProgress, gsmCoding, localPublicNetwork, uint32(m.Progress))
	}
	if len(m.Facility) > 0 {
		mask |= hasFacility
		s.put(atFacility, uint32(copy(s[atFacility+4:][:facilitySize], m.Facility)))
	}
	if m.Key != 0 {
		mask |= hasKeypad
		s.put(atKeypad, uint32(m.Key))
	}
	for at, set := range map[int]bool{atCLIRInvoked: m.Withheld, atEmergency: m.Emergency} {
		if set {
			s.put(at, 1)
		}
	}
	copy(s[atIMSI:atIMSI+imsiSize-1], m.IMSI)
	return mask
}

func (s structure) putNumber(at int, n *tel.CallingPartyNumber) bool {
	if n == nil || len(n.Digits) >= digitsSize {
		return false
	}
	b, err := tel.BCDNumber{Number: n.Number}.AppendBinary(nil)
	if err != nil {
		return false
	}
	s.put(at, uint32(b[0]>>4&7), uint32(b[0]&0xf), uint32(n.Presentation), uint32(n.Screening))
	copy(s[at+16:], n.Digits)
	return true
}

func (s structure) putAddress(a netip.AddrPort) {
	family, at := uint16(inet6), 8
	if a.Addr().Is4() {
		family, at = inet, 4
	}
	if a.IsValid() {
		binary.NativeEndian.PutUint16(s[atAddress:], family)
		binary.BigEndian.PutUint16(s[atAddress+2:], a.Port())
		copy(s[atAddress+at:], a.Addr().AsSlice())
	}
}
