package ccf

import (
	"slices"
	"time"

	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf"
)

// recordGrace is how long an ended party's record waits for a gsmSCF that has
// been told of the release and may still furnish charging information.
const recordGrace = 500 * time.Millisecond

// logicalRecord is what one relationship has to say about one leg (TS 23.078 4.6.2.14.1).
type logicalRecord struct {
	RelationshipRecord
	csa *ssf.CSA
	// usage is nil where it belongs to another party, or another record has carried it.
	usage *ssf.Usage
	// unwritten says that no record has carried FreeFormatData yet.
	unwritten bool
}

// legRecords ties a leg's logical records to the party whose record will carry them.
// That party may lie several BCSMs away.
type legRecords struct {
	logical []logicalRecord
	party   *party
	holding bool // the party's record is not written, and waits for this leg
}

// openLogicalRecord gives l a logical record for its BCSM's latest relationship, if there was one.
func (l *leg) openLogicalRecord() {
	if b := l.bcsm; b.csa != nil {
		r := logicalRecord{RelationshipRecord: b.relationship, csa: b.csa}
		r.LegID = uint8(l.id)
		if l.pic != cleared {
			r.usage = b.csa.Usage(l.id)
		}
		l.records.logical = append(l.records.logical, r)
	}
}

func (l *leg) furnish(data []byte) {
	latest := &l.records.logical[len(l.records.logical)-1]
	latest.FreeFormatData, latest.unwritten = data, true
}

// hold makes p the party whose record carries l's logical records.
func (l *leg) hold(p *party) {
	if l.records.holding {
		// The call has gone on to another party. Free format data and time are charged once, so they go along.
		for _, r := range l.records.logical {
			r.FreeFormatData, r.usage = nil, nil
			l.records.party.enter(r)
		}
		l.letGo()
	}
	l.records.party, l.records.holding = p, true
	p.holders = append(p.holders, l)
}

func (l *leg) letGo() {
	p := l.records.party
	p.holders = slices.DeleteFunc(p.holders, func(h *leg) bool { return h == l })
	l.records.holding = false
}

// handOver copies l's logical records into the record of p.
func (l *leg) handOver(p *party) {
	for i, r := range l.records.logical {
		p.enter(r)
		l.records.logical[i].unwritten, l.records.logical[i].usage = false, nil
	}
}

func (p *party) enter(r logicalRecord) { p.entries = append(p.entries, r.decided()) }

// decided returns r with its relationship's outcome so far.
func (r logicalRecord) decided() logicalRecord {
	r.Outcome = r.csa.Outcome()
	return r
}

// logicalRecords yields those that p's record would carry if it were written now.
func (p *party) logicalRecords(yield func(logicalRecord) bool) {
	for _, r := range p.entries {
		if !yield(r) {
			return
		}
	}
	for _, l := range p.holders {
		for _, r := range l.records.logical {
			if !yield(r.decided()) {
				return
			}
		}
	}
}

// granted reports whether the gsmSCF has had the leg timed.
func (r logicalRecord) granted() bool { return r.usage != nil && r.usage.Granted() > 0 }

// used reports whether any of that time has passed.
func (r logicalRecord) used() bool { return r.granted() && r.usage.Reported()+r.usage.Unreported() > 0 }

// underway reports whether it is still open what the gsmSCF will have been told.
func (r logicalRecord) underway() bool { return r.csa.Delivery() == ssf.Underway }

// entry returns r as it stands.
func (r logicalRecord) entry() RelationshipRecord {
	e := r.RelationshipRecord
	e.Undelivered = r.csa.Delivery() == ssf.Undelivered
	if u := r.usage; u != nil {
		e.GrantedMS, e.ReportedMS, e.UnreportedMS = u.Granted().Milliseconds(), u.Reported().Milliseconds(), u.Unreported().Milliseconds()
	}
	return e
}

// closeRecords completes l's logical records, when l ends or is routed anew.
func (l *leg) closeRecords(cause tel.Cause) {
	c, p := l.bcsm.call, l.records.party
	unwritten := slices.ContainsFunc(l.records.logical, func(r logicalRecord) bool { return r.unwritten })
	switch {
	case l.records.holding:
		l.handOver(p)
		l.letGo()
	case unwritten && p != nil:
		supplement := &party{record: p.record}
		supplement.record.Supplement, supplement.record.DurationMS = true, 0
		supplement.record.CAMEL, supplement.record.ChargeAdvice, supplement.record.ChargeAdviceOmitted = nil, nil, 0
		supplement.record.Supplementary = nil
		l.handOver(supplement)
		c.parties = append(c.parties, supplement)
	case unwritten, p == nil && slices.ContainsFunc(l.records.logical, logicalRecord.used):
		unrouted := &party{}
		c.admit(unrouted, Outgoing, &l.attempt.CallData)
		unrouted.release(cause)
		l.handOver(unrouted)
	}
	l.records = legRecords{}
}

// writeRecords writes the records that are complete, and sets a limit for the others.
func (c *call) writeRecords() {
	c.parties = slices.DeleteFunc(c.parties, func(p *party) bool {
		switch {
		case !p.ended(), p.awaitsReports():
		case len(p.holders) == 0 || time.Since(p.released) >= recordGrace:
			c.write(p)
			return true
		case !p.overdue.Running():
			p.overdue.Start(c, recordGrace-time.Since(p.released), func() {})
		}
		return false
	})
	c.noteInterims()
}

// awaitsReports reports whether the time in p's record may still change: a report waits for
// a link, or a gsmSCF is timing a leg that another in the chain has yet to release.
func (p *party) awaitsReports() bool {
	timed := func(l *leg) bool {
		logical := l.records.logical
		return l.pic != cleared && slices.ContainsFunc(logical, logicalRecord.granted) || slices.ContainsFunc(logical, logicalRecord.underway)
	}
	return slices.ContainsFunc(p.entries, logicalRecord.underway) || slices.ContainsFunc(p.holders, timed)
}

// gather takes the logical records of every holder as they stand.
func (p *party) gather() {
	for len(p.holders) > 0 {
		l := p.holders[0]
		l.handOver(p)
		l.letGo()
	}
}

func (c *call) write(p *party) {
	p.overdue.Stop()
	if p.written { // a panic may leave it among the call's parties
		return
	}
	// A panic here must not cost the record, nor leave an interim one to run on.
	defer func() {
		p.written = true
		if c.sw.cfg.Record != nil {
			c.sw.cfg.Record(&p.record)
		}
	}()
	for r := range p.logicalRecords {
		p.record.CAMEL = append(p.record.CAMEL, r.entry())
	}
	p.gather()
}
