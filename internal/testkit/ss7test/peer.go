package ss7test

import (
	"io"
	"net"
	"testing"
	"testing/synctest"

	"github.com/camelswitch/camelswitch/internal/wire/m3ua"
	"github.com/camelswitch/camelswitch/internal/wire/sccp"
	"github.com/camelswitch/camelswitch/internal/wire/tcap"
	"github.com/camelswitch/camelswitch/ss7"
)

// Peer is the far end of a link, played by the test message by message. By
// itself it only answers BEAT. It needs a synctest bubble: each method lets the
// stack settle, and none lets time pass.
type Peer struct {
	// OPC, DPC and NI label the DATA that the peer sends, and Calling and Called
	// address its SCCP messages. They start as the SCP's and the switch's.
	OPC, DPC        ss7.PointCode
	NI              ss7.NetworkIndicator
	Calling, Called sccp.Address

	t        testing.TB
	conn     net.Conn
	received chan []byte
}

// Title returns the address of the CAP subsystem at a global title.
func Title(digits string) sccp.Address {
	return sccp.Address{HasSSN: true, SSN: uint8(ss7.CAP), Title: sccp.E164(digits)}
}

// NewPeer plays the far end of conn, which it closes when the test ends.
func NewPeer(t testing.TB, conn net.Conn) *Peer {
	p := &Peer{
		OPC: SCPPointCode, DPC: SwitchPointCode, Calling: Title(SCPTitle), Called: Title(SwitchTitle),
		t: t, conn: conn, received: make(chan []byte, 1024),
	}
	t.Cleanup(p.Close)
	go p.read()
	return p
}

// Accept plays the far end of the next connection to l.
func Accept(t testing.TB, l net.Listener) *Peer {
	t.Helper()
	conn, err := l.Accept()
	if err != nil {
		t.Fatal(err)
	}
	return NewPeer(t, conn)
}

// Scripted starts a stack as [Join] starts its switch, and returns it with the
// active far end of its link.
func Scripted(t testing.TB, c ss7.Config) (*ss7.Stack, *Peer) {
	t.Helper()
	n := new(Network)
	l, err := n.Listen(SCPAddress)
	if err != nil {
		t.Fatal(err)
	}
	defer l.Close()
	c = dialling(c, n, SCPPointCode)
	s := Start(t, c)
	p := Accept(t, l)
	p.DPC, p.NI, p.Called = c.PointCode, c.NetworkIndicator, Title(string(c.GlobalTitle))
	p.Activate()
	return s, p
}

// Activate acknowledges the stack's ASPUP and ASPAC.
func (p *Peer) Activate() {
	p.t.Helper()
	p.Expect(m3ua.ASPUP)
	p.Send(m3ua.Message{Type: m3ua.ASPUPAck})
	p.Send(m3ua.Message{Type: m3ua.ASPACAck, RoutingContexts: p.Expect(m3ua.ASPAC).RoutingContexts})
}

func (p *Peer) read() {
	for {
		message := make([]byte, m3ua.HeaderLength)
		if _, err := io.ReadFull(p.conn, message); err != nil {
			return
		}
		n, err := m3ua.Length(message)
		if err != nil {
			p.t.Error(err)
			return
		}
		message = append(message, make([]byte, n-len(message))...)
		if _, err := io.ReadFull(p.conn, message[m3ua.HeaderLength:]); err != nil {
			return
		}
		if t, _ := m3ua.TypeOf(message); t != m3ua.BEAT {
			p.received <- message
			continue
		}
		message[3] = byte(m3ua.BEATAck & 0xff)
		if _, err := p.conn.Write(message); err != nil {
			return
		}
	}
}

// Close breaks the connection.
func (p *Peer) Close() {
	p.conn.Close()
	for synctest.Wait(); len(p.received) > 0; synctest.Wait() {
		<-p.received
	}
}

func (p *Peer) must(b []byte, err error) []byte {
	p.t.Helper()
	if err != nil {
		p.t.Fatal(err)
	}
	return b
}

// Write sends octets as they are.
func (p *Peer) Write(b []byte) {
	p.t.Helper()
	_, err := p.conn.Write(b)
	p.must(nil, err)
	synctest.Wait()
}

// Send sends an M3UA message.
func (p *Peer) Send(m m3ua.Message) {
	p.t.Helper()
	p.Write(p.must(m.Append(nil)))
}

// SendPayload sends the octets of an SCCP message in a DATA.
func (p *Peer) SendPayload(b []byte) {
	p.t.Helper()
	p.Send(m3ua.Message{Type: m3ua.DATA, Data: m3ua.ProtocolData{
		OPC: uint32(p.OPC), DPC: uint32(p.DPC), SI: m3ua.SCCP, NI: uint8(p.NI), Payload: b,
	}})
}

// SendSCCP sends an SCCP message.
func (p *Peer) SendSCCP(m sccp.Message) {
	p.t.Helper()
	p.SendPayload(p.must(m.Append(nil)))
}

// SendData sends the octets of a TCAP message in a UDT, or an LUDT if they need one.
func (p *Peer) SendData(b []byte) {
	p.t.Helper()
	m := sccp.Message{Type: sccp.UDT, Sequenced: true, ReturnOnError: true, Called: p.Called, Calling: p.Calling, Data: b}
	if len(b) > 255 {
		m.Type, m.HopCounter = sccp.LUDT, sccp.MaxHops
	}
	p.SendSCCP(m)
}

// SendTCAP sends a TCAP message.
func (p *Peer) SendTCAP(m tcap.Message) {
	p.t.Helper()
	p.SendData(p.must(m.Append(nil)))
}

// Pending returns the number of messages that have come and are still to be expected.
func (p *Peer) Pending() int {
	synctest.Wait()
	return len(p.received)
}

// Expect returns the next message, which must have come and be of a type.
func (p *Peer) Expect(want m3ua.Type) m3ua.Message {
	p.t.Helper()
	if p.Pending() == 0 {
		p.t.Fatalf("the stack sent nothing, want %v", want)
	}
	m, err := m3ua.Decode(<-p.received)
	if err != nil || m.Type != want {
		p.t.Fatalf("the stack sent %+v (%v), want %v", m, err, want)
	}
	return m
}

// ExpectSCCP returns the next message, which must have come and be SCCP's.
func (p *Peer) ExpectSCCP() sccp.Message {
	p.t.Helper()
	m, err := sccp.Decode(p.Expect(m3ua.DATA).Data.Payload)
	p.must(nil, err)
	return m
}

// ExpectTCAP returns the next message, which must have come and be of a type.
// It joins segments.
func (p *Peer) ExpectTCAP(want tcap.MessageType) tcap.Message {
	p.t.Helper()
	var data []byte
	for more := true; more; {
		m := p.ExpectSCCP()
		data, more = append(data, m.Data...), m.Segmentation != nil && m.Segmentation.Remaining > 0
	}
	m, err := tcap.Decode(data)
	if err != nil || m.Type != want {
		p.t.Fatalf("the stack sent %+v (%v), want %v", m, err, want)
	}
	return m
}

// ExpectNothing fails the test if a message has come.
func (p *Peer) ExpectNothing() {
	p.t.Helper()
	if p.Pending() > 0 {
		p.t.Fatalf("the stack sent %x, want nothing", <-p.received)
	}
}
