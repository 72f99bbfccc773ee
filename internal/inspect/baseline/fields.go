package baseline

import (
	"encoding/hex"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/camelswitch/camelswitch/internal/inspect/dissect"
	"github.com/camelswitch/camelswitch/internal/inspect/report"
)

// volatile has the fields that hold an id, a reference or a time of day, or that count towards one.
var volatile = []string{
	"callReferenceNumber", "smsReferenceNumber", "correlationID", "invokeID", "timeAndTimezone", "callStopTimeValue",
	"tariffSwitchInterval", "timeSinceTariffSwitch",
	"octets", // a MAP parameter as a whole
}

// measured has the durations that the switch reports, with the number of their units in a second.
var measured = map[string]int64{"timeIfNoTariffSwitch": 10, "callConnectedElapsedTimeValue": 10, "callAttemptElapsedTimeValue": 1}

// incidentals is what two plays of a scenario owe to chance, and an SCP may pass on.
type incidentals struct {
	// turns is how far apart their subscribers are, who take turns with consecutive numbers and IMSIs.
	turns int64
	// references turns the old call's reference into the new one's.
	references *strings.Replacer
	// drift is by how much the times that were reported differ, and so what is left of a balance.
	drift int64
}

// learn takes the first operation of two dialogues. Either may be nil.
func (c *incidentals) learn(old, now *operation) {
	if old == nil || now == nil || !opensDialogue(now.name) {
		return
	}
	c.turns, _ = distance(child(&old.fields, "iMSI").Value, child(&now.fields, "iMSI").Value)
	was, is := child(&old.fields, "callReferenceNumber").Value, child(&now.fields, "callReferenceNumber").Value
	if was != "" && is != "" {
		inText := func(s string) string { return hex.EncodeToString([]byte(s)) }
		c.references = strings.NewReplacer(was, is, inText(was), inText(is), inText(strings.ToUpper(was)), inText(strings.ToUpper(is)))
	}
}

// distance returns the second of two whole numbers less the first.
func distance(old, now string) (d int64, numbers bool) {
	was, errOld := strconv.ParseInt(old, 10, 64)
	is, errNew := strconv.ParseInt(now, 10, 64)
	if errOld != nil || errNew != nil {
		return 0, false
	}
	return is - was, true
}

// child returns a field, which has no name if it is absent.
func child(n *dissect.Node, name string) *dissect.Node {
	if i := slices.IndexFunc(n.Children, func(c dissect.Node) bool { return c.Name == name }); i >= 0 {
		return &n.Children[i]
	}
	return &dissect.Node{}
}

func (c *comparison) fields(path string, old, now *dissect.Node) {
	if !c.alike(now.Name, old.Value, now.Value) {
		c.note(report.OfField, strings.TrimPrefix(path, "."), old.Value, now.Value)
	}
	was, is := byName(old.Children), byName(now.Children)
	for _, name := range union(was.names, is.names) {
		within := path + "." + name
		if strings.HasPrefix(name, "[") {
			within = path + name
		}
		switch a, b := was.nodes[name], is.nodes[name]; {
		case slices.Contains(volatile, name), slices.Contains(c.ignored, name):
		case a == nil || b == nil:
			c.note(report.OfField, strings.TrimPrefix(within, "."), inline(a), inline(b))
		default:
			c.fields(within, a, b)
		}
	}
}

// named is the fields of one value. Those of an undecodable one may share a tag, and are then numbered.
type named struct {
	names []string
	nodes map[string]*dissect.Node
}

func byName(fields []dissect.Node) named {
	all := named{nodes: map[string]*dissect.Node{}}
	for i := range fields {
		name := fields[i].Name
		if all.nodes[name] != nil {
			name += "#" + strconv.Itoa(i+1)
		}
		all.names, all.nodes[name] = append(all.names, name), &fields[i]
	}
	return all
}

func union(first, second []string) []string {
	seen := map[string]bool{}
	return slices.DeleteFunc(slices.Concat(first, second), func(name string) bool {
		again := seen[name]
		seen[name] = true
		return again
	})
}

func (c *comparison) alike(field, old, now string) bool {
	const shortestNumber = 6
	d, numbers := distance(old, now)
	size := max(d, -d)
	switch second := measured[field]; {
	case old == now:
		return true
	case numbers && second != 0:
		if field == "timeIfNoTariffSwitch" {
			c.drift += size
		}
		return c.retimed || size <= second
	case numbers && field == "maxCallPeriodDuration":
		return size <= c.drift
	case numbers && d != 0 && d == c.turns && len(now) >= shortestNumber:
		return true
	}
	if c.references != nil {
		old = c.references.Replace(old)
	}
	// Charging data may have the cost of the time that was reported.
	return old == now || field == "freeFormatData" && c.drift > 0 && withoutFigures(old) == withoutFigures(now)
}

var figures = regexp.MustCompile(`[0-9]+`)

// withoutFigures takes octets in hex.
func withoutFigures(data string) string {
	octets, _ := hex.DecodeString(data) // the dissector wrote it
	return figures.ReplaceAllString(string(octets), "0")
}

// inline returns a field's value on one line, which is empty only for nil.
func inline(n *dissect.Node) string {
	switch {
	case n == nil:
		return ""
	case n.Children == nil && n.Value != "":
		return n.Value
	}
	parts := make([]string, len(n.Children))
	for i := range n.Children {
		parts[i] = n.Children[i].Name + ": " + inline(&n.Children[i])
	}
	return "{" + strings.Join(parts, ", ") + "}"
}
