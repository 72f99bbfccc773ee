package mncc

import (
	"fmt"
	"strings"
)

// Type is a primitive. Requests and responses go to osmo-msc, and indications and confirmations come from it.
type Type uint32

// The primitives of call control (TS 24.007 7.1), in the order of their values.
const (
	SetupReq Type = 0x101 + iota
	SetupInd
	SetupRsp
	SetupCnf
	SetupComplReq
	SetupComplInd
	CallConfInd
	CallProcReq
	ProgressReq
	AlertReq
	AlertInd
	NotifyReq
	NotifyInd
	DiscReq
	DiscInd
	RelReq
	RelInd
	RelCnf
	FacilityReq
	FacilityInd
	StartDTMFInd
	StartDTMFRsp
	StartDTMFRej
	StopDTMFInd
	StopDTMFRsp
	ModifyReq
	ModifyInd
	ModifyRsp
	ModifyCnf
	ModifyRej
	HoldInd
	HoldCnf
	HoldRej
	RetrieveInd
	RetrieveCnf
	RetrieveRej
	UserInfoReq
	UserInfoInd
	RejReq
	RejInd
)

// Osmocom's own primitives.
const (
	RTPCreate  Type = 0x204
	RTPConnect Type = 0x205
	Hello      Type = 0x400
)

var names = strings.Fields(`SETUP_REQ SETUP_IND SETUP_RSP SETUP_CNF SETUP_COMPL_REQ SETUP_COMPL_IND CALL_CONF_IND CALL_PROC_REQ
	PROGRESS_REQ ALERT_REQ ALERT_IND NOTIFY_REQ NOTIFY_IND DISC_REQ DISC_IND REL_REQ REL_IND REL_CNF FACILITY_REQ FACILITY_IND
	START_DTMF_IND START_DTMF_RSP START_DTMF_REJ STOP_DTMF_IND STOP_DTMF_RSP MODIFY_REQ MODIFY_IND MODIFY_RSP MODIFY_CNF MODIFY_REJ
	HOLD_IND HOLD_CNF HOLD_REJ RETRIEVE_IND RETRIEVE_CNF RETRIEVE_REJ USERINFO_REQ USERINFO_IND REJ_REQ REJ_IND`)

// String returns the name in osmo-msc's log.
func (t Type) String() string {
	switch {
	case t.IsCallControl():
		return "MNCC_" + names[t-SetupReq]
	case t == RTPCreate:
		return "MNCC_RTP_CREATE"
	case t == RTPConnect:
		return "MNCC_RTP_CONNECT"
	case t == Hello:
		return "MNCC_SOCKET_HELLO"
	}
	return fmt.Sprintf("MNCC %#x", uint32(t))
}

// IsCallControl reports whether the primitive is the standard's.
func (t Type) IsCallControl() bool { return t >= SetupReq && t <= RejInd }

func (t Type) isRTP() bool { return t == RTPCreate || t == RTPConnect }
