package phones

import (
	"cmp"

	"github.com/camelswitch/camelswitch/internal/service/ussd"
	"github.com/camelswitch/camelswitch/trunks/sip"
)

// featureUSSD is the tag of a phone that takes an INVITE for USSD.
const featureUSSD = "+g.3gpp.nw-init-ussi"

var ussdPackage = sip.InfoPackage{Name: "g.3gpp.ussd", Type: "application/vnd.3gpp.ussd+xml"}

// dialog is a USSD session as TS 24.390 has it: the first text in an INVITE, the last in a BYE, and the rest in INFO requests.
type dialog struct {
	ussdPhone
	// sip is nil until the network's first text, in a session that it begins.
	sip *sip.Dialog
	// byPhone says who began it. Only in the network's is a question marked as one.
	byPhone bool
	// asked says that the last text was a question, and not a notification.
	asked bool
}

func (g *Gateway) acceptDialog(r *sip.Request, offered *sip.Dialog) sip.DialogOwner {
	d := &dialog{sip: offered, byPhone: true}
	d.init(g, senderOf(r), nil)
	d.inbox.Do(func() {
		if err := d.open(r); err != nil {
			offered.Refuse(g.response(r, err))
		} else {
			offered.Answer()
		}
	})
	return d.owner()
}

func (d *dialog) open(r *sip.Request) error {
	data, err := readUSSDData(r.Body)
	switch {
	case d.gateway.services.Load() == nil:
		return errStarting
	case r.Subscriber == "":
		return errNoSubscriber
	case err != nil:
		return err
	case data.Text == nil:
		return &refusal{statusBadRequest, "its ussd-data has no ussd-string"}
	}
	return d.begin(r, *data.Text, d)
}

// owner passes the phone's requests on, unless its INVITE was refused.
func (d *dialog) owner() sip.DialogOwner {
	post := func(f func()) {
		d.inbox.Post(func() {
			if d.session != nil {
				f()
			}
		})
	}
	return sip.DialogOwner{
		Info:  func(body []byte) { post(func() { d.informed(body) }) },
		Ended: func(body []byte, status int) { post(func() { d.ended(body, status) }) },
	}
}

func (d *dialog) informed(body []byte) {
	switch data, err := readUSSDData(body); {
	case err != nil:
		d.session.Fail(ussd.Aborted)
	case data.ErrorCode != nil:
		d.leave(*data.ErrorCode)
	case !d.asked:
		d.session.Acknowledge()
	default:
		if err := d.session.Reply(*cmp.Or(data.Text, new(string))); err != nil {
			d.session.Fail(ussd.TooLong)
		}
	}
}

func (d *dialog) ended(body []byte, status int) {
	data, _ := readUSSDData(body) // a BYE need have none
	switch {
	case data.ErrorCode != nil:
		d.leave(*data.ErrorCode)
	case status == statusBusy:
		d.session.Fail(ussd.Busy)
	case status != 0:
		d.session.Fail(ussd.Absent)
	default:
		d.session.Release()
	}
}

// leave takes a phone's error. An unspecified one is how it tells that its user has left a menu.
func (d *dialog) leave(code errorCode) {
	switch code {
	case alphabetNotSupported:
		d.session.Fail(ussd.UnknownAlphabet)
	case ussdBusy:
		d.session.Fail(ussd.Busy)
	case unexpectedDataValue:
		d.session.Fail(ussd.Aborted)
	default:
		d.session.Release()
	}
}

// Ask implements [ussd.Phone].
func (d *dialog) Ask(text string) {
	d.inbox.Post(func() {
		d.asked = true
		if d.byPhone {
			d.say(saying(text, nil))
		} else {
			d.say(saying(text, requesting))
		}
	})
}

// Notify implements [ussd.Phone].
func (d *dialog) Notify(text string) {
	d.inbox.Post(func() {
		d.asked = false
		d.say(saying(text, notifying))
	})
}

func (d *dialog) say(data ussdData) {
	if d.sip != nil {
		d.sip.Info(data.encode())
		return
	}
	o, err := d.gateway.address(d.to, ussdUser, d.session.ID), error(errStarting)
	o.Body = data.encode()
	if s := d.gateway.services.Load(); s != nil {
		d.sip, err = s.sip.Invite(o, ussdPackage, d.owner())
	}
	if err != nil {
		d.session.Fail(ussd.Absent)
	}
}

var codeOfFailure = map[ussd.Failure]errorCode{ussd.UnknownAlphabet: alphabetNotSupported, ussd.TooLong: unexpectedDataValue, ussd.Busy: ussdBusy}

// End implements [ussd.Phone].
func (d *dialog) End(e ussd.Ending) {
	d.inbox.Post(func() {
		switch {
		case d.sip == nil:
		case e.Failure != ussd.None:
			d.sip.End(ussdData{ErrorCode: new(cmp.Or(codeOfFailure[e.Failure], unspecified))}.encode())
		case e.Text != "":
			d.sip.End(saying(e.Text, nil).encode())
		default:
			d.sip.End(nil)
		}
	})
}
