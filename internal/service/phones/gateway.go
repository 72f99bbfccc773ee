// Package phones joins SIP phones to the services for short messages and USSD. A softphone has
// both as plain text in MESSAGE requests (RFC 3428), and an IMS phone as TS 24.341 and TS 24.390 have them.
package phones

import (
	"cmp"
	"errors"
	"mime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/hlrclient"
	"github.com/camelswitch/camelswitch/internal/service/sms"
	"github.com/camelswitch/camelswitch/internal/service/ussd"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trace"
	"github.com/camelswitch/camelswitch/trunks/sip"
)

// Config describes a [Gateway].
type Config struct {
	// Address is the switch's, and the sender of what names no other.
	Address  tel.Digits
	Register *hlrclient.Client
	// Path, if set, is the file that keeps the parts of long texts until the rest has come.
	Path string
	Log  *zap.Logger
}

// Plan is what a reload can change.
type Plan struct {
	// Trunks has those that speak SIP, and Routes the first of them for each prefix, or nothing.
	Trunks map[string]Trunk
	Routes map[tel.Digits]string
}

// Trunk is how the phones on a trunk are served.
type Trunk struct {
	// IMS says that they have TS 24.341 and TS 24.390, whatever they register with.
	IMS                             bool
	CalledIn, CalledOut, CallingOut tel.Rewrites
}

// Gateway is safe for concurrent use, and none of its methods but Close blocks.
type Gateway struct {
	cfg      Config
	plan     atomic.Pointer[Plan]
	services atomic.Pointer[services]

	references references
	parts      *assembler

	mu sync.Mutex
	// relays are the RP-DATA that wait for a phone's report, and chats the softphones' USSD sessions that wait for a reply.
	relays   map[tel.Digits]*relay
	byCallID map[string]*relay
	chats    map[tel.Digits]*chat
}

type services struct {
	sip  *sip.Server
	sms  *sms.Service
	ussd *ussd.Service
}

// New returns a gateway that reaches no phone until [Gateway.Connect].
func New(cfg Config) *Gateway {
	cfg.Log = cmp.Or(cfg.Log, zap.NewNop())
	g := &Gateway{cfg: cfg, relays: map[tel.Digits]*relay{}, byCallID: map[string]*relay{}, chats: map[tel.Digits]*chat{}}
	g.plan.Store(&Plan{})
	g.parts = newAssembler(g)
	return g
}

// SetPlan puts a plan into effect. The caller must not change it.
func (g *Gateway) SetPlan(p *Plan) { g.plan.Store(p) }

// Attach has a SIP server's configuration give the gateway what is no call.
func (g *Gateway) Attach(c *sip.Config) {
	c.Messages = g.take
	c.DialStrings = &sip.DialStrings{Package: ussdPackage, Claims: g.claims, Accept: g.dialled}
}

// Connect gives the gateway its two sides.
func (g *Gateway) Connect(server *sip.Server, texts *sms.Service, menus *ussd.Service) {
	g.services.Store(&services{server, texts, menus})
}

// Close stops the gateway's timers. The SIP server must have closed.
func (g *Gateway) Close() {
	g.parts.close()
	g.abandonRelays()
}

// The SIP statuses that the gateway gives.
const (
	statusOK                 = 200
	statusAccepted           = 202
	statusBadRequest         = 400
	statusForbidden          = 403
	statusNotFound           = 404
	statusTooLarge           = 413
	statusUnsupportedMedia   = 415
	statusUnavailable        = 480
	statusBusy               = 486
	statusNotAcceptable      = 488
	statusServerError        = 500
	statusNotImplemented     = 501
	statusServiceUnavailable = 503
	statusTimeout            = 504
)

func succeeded(status int) bool { return status/100 == 2 }

// refusal is an error that says how to answer a request. Its words never quote a text.
type refusal struct {
	status int
	why    string
}

func (r *refusal) Error() string { return r.why }

var (
	errStarting     = &refusal{statusServiceUnavailable, "the switch is starting"}
	errNoSubscriber = &refusal{statusForbidden, "its sender is no subscriber on an access trunk"}
)

// response logs a refusal, and returns what tells the sender of it.
func (g *Gateway) response(r *sip.Request, err error) sip.Response {
	response := sip.Response{Status: statusServerError, Warning: err.Error()}
	if known, ok := errors.AsType[*refusal](err); ok {
		response.Status = known.status
	}
	if response.Status == statusUnsupportedMedia {
		response.Headers = []sip.Header{{Name: "Accept", Value: typePlain + ", " + typeCPIM + ", " + typeSMS}, {Name: "Accept-Encoding", Value: "identity"}}
	}
	g.cfg.Log.Warn("a phone's request is refused", zap.String("trunk", r.Trunk), zap.Stringer("host", r.Host), zap.Int("status", response.Status), zap.Error(err))
	return response
}

func (g *Gateway) take(m *sip.Message) {
	if err := g.route(m); err != nil {
		m.Respond(g.response(m.Request, err))
	}
}

// route gives a MESSAGE to what answers it, or returns why not.
func (g *Gateway) route(m *sip.Message) error {
	if g.services.Load() == nil {
		return errStarting
	}
	if kind, _, _ := mime.ParseMediaType(m.Header("Content-Type")); kind == typeSMS { // a faulty parameter leaves the type
		return g.takeBinary(m)
	}
	if m.Subscriber == "" {
		return errNoSubscriber
	}
	text, err := readText(m.Header("Content-Type"), m.Header("Content-Encoding"), m.Body)
	switch {
	case errors.Is(err, errNotice):
		m.Respond(sip.Response{Status: statusOK})
		return nil
	case err != nil:
		return err
	case strings.EqualFold(m.User, ussdUser):
		g.takeChat(m, text)
		return nil
	}
	return g.submit(m, text)
}

// phone is the way to a subscriber.
type phone struct {
	msisdn         tel.Digits
	trunk, contact string
}

func senderOf(r *sip.Request) phone { return phone{r.Subscriber, r.Trunk, r.Contact} }

var errNotRegistered = errors.New("her phone is not registered, and no route leads to it by SIP")

// locate finds a subscriber's phone as a call would.
func (g *Gateway) locate(msisdn tel.Digits) (phone, error) {
	v, ok := g.cfg.Register.Visitor(msisdn)
	p, routes := phone{msisdn, v.Trunk, v.Contact}, g.plan.Load().Routes
	for n, found := len(msisdn), p.trunk != ""; n >= 0 && !found; n-- {
		p.trunk, found = routes[msisdn[:n]]
	}
	if !ok || v.Detached || p.trunk == "" {
		return p, errNotRegistered
	}
	return p, nil
}

// has reports whether a phone has registered with a feature tag, or its trunk says that all have it.
func (g *Gateway) has(p phone, feature string) bool {
	r, _ := g.cfg.Register.Binding(p.msisdn)
	return g.plan.Load().Trunks[p.trunk].IMS || slices.Contains(strings.Fields(r.Features), feature)
}

// address returns a request to p that has yet to get its body.
func (g *Gateway) address(p phone, from string, session trace.CallID) sip.Outgoing {
	to := g.plan.Load().Trunks[p.trunk].CalledOut.Apply(tel.International(p.msisdn))
	return sip.Outgoing{Trunk: p.trunk, Contact: p.contact, To: to, From: from, Call: session}
}

// send sends a MESSAGE, as [sip.Server.Send] does.
func (g *Gateway) send(o sip.Outgoing, done func(status int)) (callID string, err error) {
	s := g.services.Load()
	if s == nil {
		return "", errStarting
	}
	return s.sip.Send(o, done)
}

// sendText sends a MESSAGE of plain text, and calls done once with what became of it.
func (g *Gateway) sendText(p phone, from, text string, session trace.CallID, done func(sms.Result)) {
	o := g.address(p, from, session)
	o.Type, o.Body = typePlain+";charset=UTF-8", []byte(text)
	if _, err := g.send(o, func(status int) { done(resultOf(status)) }); err != nil {
		done(absent(err))
	}
}

// userOf returns a number as the user in a URI.
func userOf(n tel.Number) string {
	if n.Nature == tel.NatureInternational {
		return "+" + string(n.Digits)
	}
	return string(n.Digits)
}
