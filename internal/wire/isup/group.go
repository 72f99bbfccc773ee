package isup

import "fmt"

// MaxGroup is the most circuits that one message may affect (Q.763 3.43).
const MaxGroup = 32

// Group is what a circuit group message says.
type Group struct {
	// Hardware tells blocking for a hardware failure from that for maintenance (Q.763 3.13).
	Hardware bool
	// Status has an entry for each circuit of the range, from the message's CIC up.
	// In a GRS only its length counts.
	Status []bool
}

// NewGroup returns a GRS, GRA, CGB, CGBA, CGU or CGUA.
func NewGroup(t Type, g Group) (Message, error) {
	if err := g.check(t); err != nil {
		return Message{}, err
	}
	b := builder{Message: Message{Type: t}}
	switch {
	case t == GRS || t == GRA:
	case g.Hardware:
		b.octets(SupervisionType, 1)
	default:
		b.octets(SupervisionType, 0)
	}
	value := []byte{byte(len(g.Status) - 1)}
	if t != GRS {
		value = append(value, make([]byte, (len(g.Status)+7)/8)...)
		for i, set := range g.Status {
			if set {
				value[1+i/8] |= 1 << (i % 8)
			}
		}
	}
	b.octets(RangeAndStatus, value...)
	return b.finish(nil)
}

// Group reads a GRS, GRA, CGB, CGBA, CGU or CGUA.
func (m Message) Group() (Group, error) {
	kind := m.octet(SupervisionType, 0) & 3
	if kind > 1 {
		return Group{}, fmt.Errorf("%v has the reserved supervision type %d", m.Type, kind)
	}
	g := Group{Hardware: kind == 1, Status: make([]bool, int(m.octet(RangeAndStatus, 0))+1)}
	if m.Type != GRS {
		value, _ := m.Find(RangeAndStatus)
		if len(value) < 1+(len(g.Status)+7)/8 {
			return Group{}, fmt.Errorf("%v has too few status bits for %d circuits", m.Type, len(g.Status))
		}
		for i := range g.Status {
			g.Status[i] = value[1+i/8]>>(i%8)&1 != 0
		}
	}
	return g, g.check(m.Type)
}

func (g Group) check(t Type) error {
	widest, affected := 256, 0
	if t == GRS || t == GRA {
		widest = MaxGroup
	}
	if len(g.Status) < 2 || len(g.Status) > widest {
		return fmt.Errorf("%v has a range of %d circuits, needs 2 to %d", t, len(g.Status), widest)
	}
	for _, set := range g.Status {
		if set {
			affected++
		}
	}
	if affected > MaxGroup {
		return fmt.Errorf("%v affects %d circuits, more than %d", t, affected, MaxGroup)
	}
	return nil
}
