package tpdu

// Submit is an SMS-SUBMIT: a message from a phone (9.2.2.2).
type Submit struct {
	RejectDuplicates    bool
	ReplyPath           bool
	StatusReportRequest bool
	Reference           uint8
	Destination         Address
	Protocol            byte
	Validity            Validity
	Content             Content
}

// Name implements [TPDU].
func (*Submit) Name() string { return "SMS-SUBMIT" }

func (r *reader) submit(first byte) *Submit {
	s := &Submit{
		RejectDuplicates: first&rejectDuplicates != 0, ReplyPath: first&replyPath != 0, StatusReportRequest: first&statusReport != 0,
		Reference: r.octet("TP-MR"), Destination: r.address("TP-DA"), Protocol: r.octet("TP-PID"),
	}
	dcs := r.octet("TP-DCS")
	s.Validity.Format = ValidityFormat(first >> 3 & 3)
	copy(s.Validity.Value[:], r.octets("TP-VP", len(s.Validity.Octets())))
	s.Content = r.content(first, dcs, maxUserData)
	return s
}

// Encode implements [TPDU].
func (s *Submit) Encode() ([]byte, error) {
	var w writer
	w.octets(typeSubmit|flag(rejectDuplicates, s.RejectDuplicates)|byte(s.Validity.Format&3)<<3|
		flag(statusReport, s.StatusReportRequest)|s.Content.indicator()|flag(replyPath, s.ReplyPath), s.Reference)
	w.address(s.Destination)
	w.octets(s.Protocol, s.Content.DCS)
	w.octets(s.Validity.Octets()...)
	w.content(s.Content, maxUserData)
	return w.result()
}

// Command is an SMS-COMMAND: a phone's order about a message that it has submitted (9.2.2.4).
type Command struct {
	StatusReportRequest bool
	// HasHeader says that Data begins with one.
	HasHeader bool
	Reference uint8
	Protocol  byte
	Type      CommandType
	// Number and Destination are the Reference and Destination of that message.
	Number      uint8
	Destination Address
	Data        []byte
}

// CommandType is a TP-Command-Type (9.2.3.19).
type CommandType uint8

// The commands.
const (
	Enquiry CommandType = iota
	CancelStatusReport
	Delete
	EnableStatusReport
)

const maxCommandData = 156

// Name implements [TPDU].
func (*Command) Name() string { return "SMS-COMMAND" }

func (r *reader) command(first byte) *Command {
	c := &Command{
		StatusReportRequest: first&statusReport != 0, HasHeader: first&hasHeader != 0,
		Reference: r.octet("TP-MR"), Protocol: r.octet("TP-PID"), Type: CommandType(r.octet("TP-CT")),
		Number: r.octet("TP-MN"), Destination: r.address("TP-DA"),
	}
	c.Data = r.octets("TP-CD", int(r.octet("TP-CDL")))
	if len(c.Data) > maxCommandData {
		r.fail(UnspecifiedError, "TP-CD has %d octets, and the most is %d", len(c.Data), maxCommandData)
	}
	return c
}

// Encode implements [TPDU].
func (c *Command) Encode() ([]byte, error) {
	var w writer
	w.octets(typeCommand|flag(statusReport, c.StatusReportRequest)|flag(hasHeader, c.HasHeader), c.Reference, c.Protocol, byte(c.Type), c.Number)
	w.address(c.Destination)
	if len(c.Data) > maxCommandData {
		w.fail("TP-CD has %d octets, and the most is %d", len(c.Data), maxCommandData)
	}
	w.octets(byte(len(c.Data)))
	w.octets(c.Data...)
	return w.result()
}
