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
	// unwritten says that no record has carried FreeFormatData yet.
	unwritten bool
}

// ledger ties a leg's logical records to the party whose record will carry them.
// That party may lie several BCSMs away.
type ledger struct {
	logical []logicalRecord
	party   *party
	holding bool // the party's record is not written, and waits for this leg
}

// openLogicalRecord gives l a logical record for its BCSM's latest relationship, if there was one.
func (l *leg) openLogicalRecord() {
	if b := l.bcsm; b.csa != nil {
		r := logicalRecord{RelationshipRecord: b.relationship, csa: b.csa}
		r.LegID = uint8(l.id)
		l.ledger.logical = append(l.ledger.logical, r)
	}
}

func (l *leg) furnish(data []byte) {
	latest := &l.ledger.logical[len(l.ledger.logical)-1]
	latest.FreeFormatData, latest.unwritten = data, true
}

// hold makes p the party whose record carries l's logical records.
func (l *leg) hold(p *party) {
	if l.ledger.holding {
		// The call has gone on to another party. Free format data is charged once, so it goes along.
		for _, r := range l.ledger.logical {
			r.FreeFormatData = nil
			l.ledger.party.enter(r)
		}
		l.letGo()
	}
	l.ledger.party, l.ledger.holding = p, true
	p.holders = append(p.holders, l)
}

func (l *leg) letGo() {
	p := l.ledger.party
	p.holders = slices.DeleteFunc(p.holders, func(h *leg) bool { return h == l })
	l.ledger.holding = false
}

// handOver copies l's logical records into the record of p.
func (l *leg) handOver(p *party) {
	for i, r := range l.ledger.logical {
		p.enter(r)
		l.ledger.logical[i].unwritten = false
	}
}

func (p *party) enter(r logicalRecord) {
	r.Outcome = r.csa.Outcome()
	p.record.CAMEL = append(p.record.CAMEL, r.RelationshipRecord)
}

// closeLedger completes l's logical records, when l ends or is routed anew.
func (l *leg) closeLedger(cause tel.Cause) {
	c, p := l.bcsm.call, l.ledger.party
	unwritten := slices.ContainsFunc(l.ledger.logical, func(r logicalRecord) bool { return r.unwritten })
	switch {
	case l.ledger.holding:
		l.handOver(p)
		l.letGo()
	case unwritten && p != nil:
		supplement := &party{record: p.record}
		supplement.record.Supplement, supplement.record.DurationMS = true, 0
		supplement.record.CAMEL, supplement.record.ChargeAdvice = nil, nil
		l.handOver(supplement)
		c.parties = append(c.parties, supplement)
	case unwritten:
		unrouted := &party{}
		c.admit(unrouted, Outgoing, &l.attempt.CallData)
		unrouted.release(cause)
		l.handOver(unrouted)
	}
	l.ledger = ledger{}
}

// writeRecords writes the records that are complete, and sets a limit for the others.
func (c *call) writeRecords() {
	c.parties = slices.DeleteFunc(c.parties, func(p *party) bool {
		switch {
		case !p.ended():
			return false
		case len(p.holders) == 0:
			c.write(p)
			return true
		case !p.overdue.Running():
			p.overdue.Start(c, recordGrace, p.gather)
		}
		return false
	})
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
	p.gather()
	if record := c.sw.cfg.Record; record != nil {
		record(&p.record)
	}
}
