package sms_test

import (
	"bytes"
	"context"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/service/sms"
	"github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/internal/wire/capsms"
	"github.com/camelswitch/camelswitch/internal/wire/rp"
	"github.com/camelswitch/camelswitch/internal/wire/tpdu"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
	"github.com/camelswitch/camelswitch/trunks"
)

func TestAPrepaidTextIsChargedDeliveredAndRecorded(t *testing.T) {
	story.Run(t, people(mo(""), ""), func(s *story.Story) {
		register(s)
		text := send(s, "top secret")
		scp := s.Asked()
		text.Got("")
		scp.Send(furnish(camel.AppendData, 1), furnish(0, 0xca), furnish(camel.AppendData, 0xfe), watchMO, proceed)
		text.Got("ok")
		scp.Got("Continue: ERSMS o-smsSubmission notification", "End") // TS 29.078 14.1.2.1.3
		s.Delivered(toDora + "top secret").Accept()

		all, _ := json.Marshal(records(s))
		story.Equal(s, string(all), `[{"version":1,"node":"491710000001","session":1,"reference":"00035d013b37e001","direction":"originating",`+
			`"type":"SMS-SUBMIT","subscriber":"491711000001","imsi":"001010000000001","from":"+491711000001","to":"+491711000002","centre":"+491710000001",`+
			`"time":"2000-01-01T00:00:00Z","duration_ms":0,"outcome":"submitted","camel":{"scf":"491710000099","service_key":100,"phase":4,`+
			`"outcome":"continued","free_format_data":"cafe","reported":true}},`+
			`{"version":1,"node":"491710000001","session":2,"reference":"00035d013b37e002","direction":"terminating","type":"SMS-DELIVER",`+
			`"subscriber":"491711000002","imsi":"001010000000002","from":"+491711000001","to":"+491711000002","centre":"+491710000001",`+
			`"submission":"00035d013b37e001","attempt":1,"time":"2000-01-01T00:00:00Z","duration_ms":0,"outcome":"delivered"}]`)
	})
}

func TestInitialDPSMSHasTheElementsOfItsCase(t *testing.T) {
	access := trunks.Access{IMEI: "3569380356438091", Cell: &tel.CellGlobalID{LocationArea: tel.LocationArea{MCC: "001", MNC: "01", LAC: 1}, CI: 2}}
	// A status report is asked for, the validity is a day, and the text is part 2 of 3.
	submit, _ := hex.DecodeString("7107" + "0b81" + "1017010000f2" + "4104a7" + "08" + "050003090302" + "cafe")
	for phase, later := range map[int][]string{3: {"iMEI=-"}, 4: {"iMEI=3569380356438091"}} {
		story.Run(t, people(mo(fmt.Sprint("phase: ", phase)), ""), func(s *story.Story) {
			s.Submit(sms.Submission{Sender: "491711000001", Access: access, Centre: tel.International("4917100"), TPDU: submit})
			scp := s.Asked()
			story.Equal(s, hex.EncodeToString(scp.TC.Context()), fmt.Sprintf("04000001%x033d", 15+2*phase))
			s.Has(scp.First, append(later, "serviceKey=100", "eventTypeSMS=sms-CollectedInfo", "iMSI=001010000000001", "calledPartyNumber=-",
				"destinationSubscriberNumber.digits=01711000002", "callingPartyNumber.digits=491711000001", "sMSCAddress.digits=4917100",
				"tPShortMessageSpecificInfo=113", "tPProtocolIdentifier=65", "tPDataCodingScheme=4", "tPValidityPeriod=a7",
				"smsReferenceNumber=00035d013b37e001", "mscAddress.digits=491710000001", "locationInformationMSC.vlr-number.digits=491710000001",
				"locationInformationMSC.ageOfLocationInformation=-")...)
			idp := scp.First.(*capsms.InitialDPSMS)
			story.Equal(s, idp.LocationInformationMSC.CellGlobalIDOrServiceAreaIDOrLAI.CellGlobalIDOrServiceAreaID, "001-01-1-2")
			story.Equal(s, idp.TimeAndTimezone.Time.Equal(time.Now()), "true")
			scp.End(&capsms.ReleaseSMS{Cause: 21})
			r := records(s)[0]
			story.Equal(s, fmt.Sprintf("%s %d/%d", r.Cell, r.Part, r.Parts), "001-01-1-2 2/3")
		})
	}
	story.Run(t, people(mo(""), mt("")), func(s *story.Story) {
		register(s)
		s.Wait(3 * time.Minute)
		for unit, elements := range map[tpdu.TPDU][]string{
			deliver("Bank", "€"): {"callingPartyNumber=Bank", "tPShortMessageSpecificInfo=4", "tPProtocolIdentifier=0", "tPDataCodingScheme=0"},
			&tpdu.StatusReport{}: {"callingPartyNumber=-", "tPShortMessageSpecificInfo=6", "tPProtocolIdentifier=-", "tPDataCodingScheme=-"},
		} {
			terminate(s, unit)
			scp := s.Asked()
			s.Has(scp.First, append(elements, "eventTypeSMS=sms-DeliveryRequested", "iMSI="+doraIMSI, "calledPartyNumber.digits=491711000002",
				"sMSCAddress.digits="+centre, "destinationSubscriberNumber=-", "tPValidityPeriod=-", "locationInformationMSC.ageOfLocationInformation=3")...)
			scp.End(&capsms.ReleaseSMS{Cause: 21})
		}
		text := s.Text(alice, &tpdu.Command{Destination: story.Submit(dora, "").Destination})
		scp := s.Asked()
		s.Has(scp.First, "tPShortMessageSpecificInfo=2", "tPProtocolIdentifier=0", "tPDataCodingScheme=-", "destinationSubscriberNumber.digits=491711000002")
		scp.End(proceed)
		story.Equal(s, tpdu.FailureIn(text.Got("cause 69").Report) == tpdu.CommandUnsupported, "true")
	})
}

func TestOnlyTheListedTPDUTypesTrigger(t *testing.T) {
	story.Run(t, people("", mt("tpdu_types: [status_report]")), func(s *story.Story) {
		register(s)
		terminate(s, deliver(alice, "a"))
		s.NotAsked()
		s.Delivered(toDora + "a").Accept()
		terminate(s, &tpdu.StatusReport{Recipient: deliver(alice, "").Originator})
		s.Asked().End(&capsms.ConnectSMS{CallingPartysNumber: &capsms.Address{Name: "ignored"}})
		s.Delivered("491711000002 report 0x00 on +491711000001").Accept()
	})
}

func TestConnectSMSChangesTheAddresses(t *testing.T) {
	story.Run(t, people(mo(""), mt("")), func(s *story.Story) {
		register(s)
		text := s.Text(alice, story.Submit("12", "hi"))
		s.Asked().End(&capsms.ConnectSMS{DestinationSubscriberNumber: number("491711000002"), CallingPartysNumber: &capsms.Address{Number: tel.International("4999")}})
		text.Got("ok")
		scp := s.Asked()
		s.Has(scp.First, "callingPartyNumber.digits=4999")
		scp.Refuses(&capsms.ConnectSMS{SMSCAddress: number("49")}, camel.UnexpectedParameter)
		scp.End(&capsms.ConnectSMS{CallingPartysNumber: &capsms.Address{Name: "Office"}})
		s.Delivered("491711000002 from Office: hi").Accept()
		recorded(s, "originating submitted [connected]", "terminating delivered [connected]")
		story.Equal(s, fmt.Sprint(records(s)[0].Addresses, records(s)[0].CAMEL.Connected), "{+491711000001 12 +491710000001} {+4999 +491711000002 }")
	})
}

func TestReleaseSMSIsNeverTakenForSuccess(t *testing.T) {
	for cause, want := range map[uint8]string{8: "cause 8", 0: "cause 21", 0x80: "cause 21", 0x95: "cause 21"} {
		story.Run(t, people(mo(""), ""), func(s *story.Story) {
			text := send(s, "a")
			scp := s.Asked()
			scp.Send(watchMO, &capsms.ReleaseSMS{Cause: cause})
			text.Got(want)
			scp.Got("End")
			story.Equal(s, s.Node.SMS.Stored().Messages, "0")
		})
	}
	story.Run(t, people(mo(""), ""), func(s *story.Story) {
		text := send(s, "a")
		s.Asked().End(watchMT, &capsms.ReleaseSMS{Cause: 8}) // behind an operation that fails
		text.Got("cause 8")
		recorded(s, "originating released_by_scp 8 [released]")
	})
}

func TestAnInterruptedEventHoldsTheAnswerButCannotChangeIt(t *testing.T) {
	for name, then := range map[string]func(*story.Story, *story.Dialogue){
		"ContinueSMS": func(_ *story.Story, scp *story.Dialogue) {
			scp.Refuses(&capsms.ConnectSMS{}, camel.UnexpectedComponentSequence)
			scp.Send(watchMO, proceed)
			scp.Got("End")
		},
		"ReleaseSMS": func(_ *story.Story, scp *story.Dialogue) {
			scp.Send(&capsms.ReleaseSMS{Cause: 21})
			scp.Got("UserAbort not-allowed-procedures")
		},
		"silence": func(s *story.Story, _ *story.Dialogue) { s.Wait(5 * time.Second) },
	} {
		t.Run(name, func(t *testing.T) {
			story.Run(t, people(mo("default_sms_handling: release"), ""), func(s *story.Story) {
				text := send(s, "a")
				scp := s.Asked()
				s.Wait(4 * time.Second)
				scp.Send(arm(camel.Interrupted, capsms.OSMSSubmission), proceed)
				scp.Got("Continue: ERSMS o-smsSubmission request")
				s.Wait(4 * time.Second)
				scp.Send(furnish(0, 0xca))
				text.Got("")
				then(s, scp)
				text.Got("ok")
				recorded(s, "originating submitted [continued reported ca]")
			})
		})
	}
}

func TestASilentOrBrokenSCPGivesDefaultHandling(t *testing.T) {
	faults := map[string]func(*story.Story, *story.Dialogue){
		"Tssf":  func(s *story.Story, _ *story.Dialogue) { s.Wait(5 * time.Second) },
		"abort": func(_ *story.Story, scp *story.Dialogue) { scp.Abort() },
		"end":   func(_ *story.Story, scp *story.Dialogue) { scp.End() },
		"error": func(_ *story.Story, scp *story.Dialogue) {
			scp.TC.Error(scp.FirstID, 6, nil) // missingCustomerRecord
			scp.End()
		},
		"ResetTimerSMS": func(s *story.Story, scp *story.Dialogue) {
			scp.Send(&capsms.ResetTimerSMS{TimerValue: 30})
			s.Wait(29 * time.Second)
			scp.Got()
			s.Wait(time.Second)
			scp.Got("UserAbort application-timer-expired")
		},
	}
	for name, fault := range faults {
		t.Run(name, func(t *testing.T) {
			story.Run(t, people(mo("default_sms_handling: continue"), mt("default_sms_handling: release")), func(s *story.Story) {
				text := send(s, "a")
				fault(s, s.Asked())
				text.Got("ok")
				register(s)
				fault(s, s.Asked())
				s.NotDelivered()
				s.Wait(30 * time.Second) // the accepted message is not lost
				s.Asked().End(proceed)
				s.Delivered(toDora + "a").Accept()
				recorded(s, "originating submitted [default_continue]", "terminating failed 41 [default_release]", "terminating delivered [continued]")
			})
			story.Run(t, people(mo("default_sms_handling: release"), ""), func(s *story.Story) {
				text := send(s, "a")
				fault(s, s.Asked())
				text.Got("cause 41")
				story.Equal(s, s.Node.SMS.Stored().Messages, "0")
			})
		})
	}
}

func TestAnOperationOutOfPlaceGetsItsErrorAndChangesNothing(t *testing.T) {
	story.Run(t, people(mo(""), mt("")), func(s *story.Story) {
		register(s)
		send(s, "a")
		scp := s.Asked()
		scp.Refuses(arm(camel.Interrupted, capsms.OSMSSubmission, capsms.SMSCollectedInfo), camel.UnexpectedDataValue)
		scp.Refuses(watchMT, camel.UnexpectedDataValue)
		scp.Refuses(&capsms.ConnectSMS{DestinationSubscriberNumber: number("123456789012345678901")}, camel.UnexpectedDataValue)
		scp.Refuses(&capsms.ConnectSMS{CallingPartysNumber: &capsms.Address{Name: "Office"}}, camel.UnexpectedDataValue)
		scp.Send(furnish(0, make([]byte, 160)...))
		scp.Refuses(furnish(camel.AppendData, 1), camel.TaskRefused)
		scp.Send(&camel.Continue{}) // a call's
		story.Equal(s, scp.Messages()[0].Components[0].Problem, "invoke.unrecognizedOperation")
		scp.Send(furnish(0, 1), watchMO, arm(camel.Transparent, capsms.OSMSSubmission), proceed)
		scp.Got("End")

		scp = s.Asked()
		scp.Send(watchMT, proceed)
		scp.Refuses(furnish(0, 2), camel.UnexpectedComponentSequence)
		scp.Send(&capsms.ReleaseSMS{Cause: 21})
		scp.Got("UserAbort not-allowed-procedures")
		s.Delivered(toDora + "a").Accept()
		recorded(s, "originating submitted [continued 01]", "terminating delivered [continued undelivered]")
	})
}

func TestAFailedDeliveryIsReportedWithItsCause(t *testing.T) {
	story.Run(t, people("", mt("")), func(s *story.Story) {
		text := terminate(s, deliver(alice, "a"))
		text.Got("absent")
		s.NotAsked()

		register(s)
		text = terminate(s, deliver(alice, "a"))
		scp := s.Asked()
		scp.Send(watchMT, proceed)
		terminate(s, deliver(alice, "b")).Got("cause 42")
		s.Delivered(toDora + "a").Answer(sms.Result{Cause: rp.MemoryCapacityExceeded})
		text.Got("cause 22")
		scp.Got("Continue: ERSMS t-smsFailure notification cause 22", "End")

		text = terminate(s, deliver(alice, "a"))
		scp = s.Asked()
		scp.Send(watchMT, proceed)
		s.Wait(sms.DeliveryTimeout)
		s.Delivered(toDora + "a").Accept() // too late
		text.Got("absent")
		scp.Got("Continue: ERSMS t-smsFailure notification cause 111", "End")
		recorded(s, "terminating absent", "terminating rejected 22 [continued reported]", "terminating busy 42", "terminating no_answer [continued reported]")
	})
}

func TestBarringOfAllComesBeforeTheSCPAndOfInternationalCallsAfter(t *testing.T) {
	story.Run(t, people(mo("")+", barring: [outgoing]", ""), func(s *story.Story) {
		send(s, "a").Got("cause 10")
		s.NotAsked()
	})
	story.Run(t, people(mo("")+", barring: [outgoing_international]", ""), func(s *story.Story) {
		text := send(s, "a")
		scp := s.Asked()
		scp.Send(watchMO, &capsms.ConnectSMS{SMSCAddress: number("33600000001")})
		scp.Got("Continue: ERSMS o-smsFailure notification sM-DeliveryFailure", "End")
		text.Got("cause 10")

		text = send(s, "a")
		s.Asked().End(proceed)
		text.Got("ok")
	})
}

func TestAMalformedTPDUOrAStrangerIsRefusedBeforeTheSCP(t *testing.T) {
	story.Run(t, people(mo(""), ""), func(s *story.Story) {
		whole := s.Octets(story.Submit(dora, "top secret"))
		for n := range whole {
			result := s.Submit(sms.Submission{Sender: "491711000001", TPDU: whole[:n]}).Got("cause 96")
			if tpdu.FailureIn(result.Report) == 0 || result.Reason == "" {
				t.Errorf("%d octets: %+v", n, result)
			}
		}
		s.Text(alice, &tpdu.Submit{Destination: tpdu.Address{Name: "Bank"}}).Got("cause 96")
		s.Text(story.Bob, story.Submit(dora, "a")).Got("cause 28")
		s.NotAsked()
		all, _ := json.Marshal(records(s))
		story.Equal(s, fmt.Sprint(len(records(s))-len(whole), bytes.Contains(all, []byte("secret"))), "2 false")
	})
}

func TestAReportWaitsForTheLinkWhileTheSenderIsAnswered(t *testing.T) {
	for outage, want := range map[time.Duration]string{time.Second: "reported", time.Minute: "undelivered"} {
		story.Run(t, people("", mt("")), func(s *story.Story) {
			register(s)
			text := terminate(s, deliver(alice, "a"))
			s.Asked().Send(watchMT, proceed)
			s.Network.Cut()
			s.Wait(0)
			s.Delivered(toDora + "a").Accept()
			text.Got("ok")
			recorded(s)
			s.Wait(outage)
			s.Network.Restore()
			s.Wait(20 * time.Second)
			recorded(s, "terminating delivered [continued "+want+"]")
		})
	}
}

func TestAPrearrangedEndFollowsOnlyAReport(t *testing.T) {
	story.Run(t, people(mo(""), "")+"ssf: {end: prearranged}", func(s *story.Story) {
		send(s, "a")
		scp := s.Asked()
		scp.Send(watchMO, proceed)
		scp.Got("Continue: ERSMS o-smsSubmission notification")
		send(s, "a")
		scp = s.Asked()
		scp.Send(proceed)
		scp.Got("End")
	})
}

func TestAStoppingSwitchAnswersAndReportsWhatIsLeft(t *testing.T) {
	story.Run(t, people(mo(""), mt("")), func(s *story.Story) {
		register(s)
		waiting, undecided := send(s, "a"), s.Asked()
		undecided.Send(watchMO)
		delivering, watching := terminate(s, deliver(alice, "b")), s.Asked()
		watching.Send(arm(camel.Interrupted, capsms.TSMSFailure), proceed)

		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		s.Node.Drain(ctx)
		s.Wait(0)
		waiting.Got("cause 41")
		undecided.Got("UserAbort abnormal-processing")
		delivering.Got("cause 41")
		watching.Got("Continue: ERSMS t-smsFailure notification cause 111", "End")
		send(s, "c").Got("cause 41")
		recorded(s, "originating failed 41 [undecided undelivered]", "terminating failed 41 [continued reported]")
	})
}
