package tpdu

// Deliver is an SMS-DELIVER: a message to a phone (9.2.2.1).
type Deliver struct {
	MoreMessages bool
	// LoopPrevention is a bit that later releases have given a use.
	LoopPrevention         bool
	ReplyPath              bool
	StatusReportIndication bool
	Originator             Address
	Protocol               byte
	Received               Timestamp
	Content                Content
}

// Name implements [TPDU].
func (*Deliver) Name() string { return "SMS-DELIVER" }

func (r *reader) deliver(first byte) *Deliver {
	d := &Deliver{
		MoreMessages: first&noMoreMessages == 0, LoopPrevention: first&loopPrevention != 0, ReplyPath: first&replyPath != 0,
		StatusReportIndication: first&statusReport != 0, Originator: r.address("TP-OA"), Protocol: r.octet("TP-PID"),
	}
	dcs := r.octet("TP-DCS")
	d.Received = r.timestamp("TP-SCTS")
	d.Content = r.content(first, dcs, maxUserData)
	return d
}

// Encode implements [TPDU].
func (d *Deliver) Encode() ([]byte, error) {
	var w writer
	w.octets(typeDeliver | flag(noMoreMessages, !d.MoreMessages) | flag(loopPrevention, d.LoopPrevention) |
		flag(statusReport, d.StatusReportIndication) | d.Content.indicator() | flag(replyPath, d.ReplyPath))
	w.address(d.Originator)
	w.octets(d.Protocol, d.Content.DCS)
	w.octets(d.Received[:]...)
	w.content(d.Content, maxUserData)
	return w.result()
}

// StatusReport is an SMS-STATUS-REPORT: what became of a message that the phone submitted (9.2.2.3).
type StatusReport struct {
	MoreMessages   bool
	LoopPrevention bool
	// OfCommand says that it answers a [Command], and not a [Submit].
	OfCommand            bool
	Reference            uint8
	Recipient            Address
	Received, Discharged Timestamp
	Status               Status
	// Parameters is nil where TP-PI is left out.
	Parameters *Parameters
}

// Status is a TP-Status (9.2.3.15).
type Status uint8

// The statuses that a centre needs.
const (
	ReceivedBySME           Status = 0x00
	NoResponseStillTrying   Status = 0x22
	RemoteProcedureError    Status = 0x40
	IncompatibleDestination Status = 0x41
	RejectedBySME           Status = 0x42
	NotObtainable           Status = 0x43
	ValidityPeriodExpired   Status = 0x46
	DeletedByOriginator     Status = 0x47
	DoesNotExist            Status = 0x49
	NoResponseGivenUp       Status = 0x62
)

// Name implements [TPDU].
func (*StatusReport) Name() string { return "SMS-STATUS-REPORT" }

func (r *reader) statusReport(first byte) *StatusReport {
	s := &StatusReport{
		MoreMessages: first&noMoreMessages == 0, LoopPrevention: first&loopPrevention != 0, OfCommand: first&ofCommand != 0,
		Reference: r.octet("TP-MR"), Recipient: r.address("TP-RA"),
		Received: r.timestamp("TP-SCTS"), Discharged: r.timestamp("TP-DT"), Status: Status(r.octet("TP-ST")),
	}
	if len(r.rest) > 0 {
		s.Parameters = r.parameters(first)
	}
	return s
}

// Encode implements [TPDU].
func (s *StatusReport) Encode() ([]byte, error) {
	var w writer
	w.octets(typeStatus|flag(noMoreMessages, !s.MoreMessages)|flag(loopPrevention, s.LoopPrevention)|flag(ofCommand, s.OfCommand), s.Reference)
	w.address(s.Recipient)
	w.octets(s.Received[:]...)
	w.octets(s.Discharged[:]...)
	w.octets(byte(s.Status))
	if s.Parameters != nil {
		w.b[0] |= s.Parameters.Content.indicator()
		w.parameters(s.Parameters)
	}
	return w.result()
}

// Parameters is a TP-Parameter-Indicator and what it announces (9.2.3.27).
type Parameters struct {
	HasProtocol, HasDCS, HasUserData bool
	Protocol                         byte
	Content                          Content
}

// The bits of TP-PI.
const (
	hasProtocol = 0x01
	hasDCS      = 0x02
	hasUserData = 0x04
	extended    = 0x80
)

func (r *reader) parameters(first byte) *Parameters {
	indicator := r.octet("TP-PI")
	for next := indicator; next&extended != 0; {
		next = r.octet("TP-PI")
	}
	p := &Parameters{HasProtocol: indicator&hasProtocol != 0, HasDCS: indicator&hasDCS != 0, HasUserData: indicator&hasUserData != 0}
	if p.HasProtocol {
		p.Protocol = r.octet("TP-PID")
	}
	if p.HasDCS {
		p.Content.DCS = r.octet("TP-DCS")
	}
	if p.HasUserData {
		p.Content = r.content(first, p.Content.DCS, maxReportData)
	}
	return p
}

func (w *writer) parameters(p *Parameters) {
	w.octets(flag(hasProtocol, p.HasProtocol) | flag(hasDCS, p.HasDCS) | flag(hasUserData, p.HasUserData))
	if p.HasProtocol {
		w.octets(p.Protocol)
	}
	if p.HasDCS {
		w.octets(p.Content.DCS)
	}
	if p.HasUserData {
		w.content(p.Content, maxReportData)
	}
}
