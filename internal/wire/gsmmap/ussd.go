package gsmmap

import "github.com/camelswitch/camelswitch/ss7/tel"

// The types of this file are those of unstructured supplementary service data (TS 29.002 17.7.4).

// USSDArg is a string, in the alphabet that its data coding scheme names (TS 23.038 5).
type USSDArg struct {
	DCS             uint8            `ber:"ussd-DataCodingScheme,-,octet=0xff"`
	String          []byte           `ber:"ussd-String,-,size=1..160"`
	AlertingPattern *AlertingPattern `ber:"alertingPattern,-,octet=0xff"`
	MSISDN          *tel.BCDNumber   `ber:"msisdn,0"`
}

// ProcessUnstructuredSSRequestArg is what a subscriber has dialled.
//
//ber:root
type ProcessUnstructuredSSRequestArg USSDArg

// UnstructuredSSRequestArg asks a subscriber for a reply.
//
//ber:root
type UnstructuredSSRequestArg USSDArg

// UnstructuredSSNotifyArg shows a subscriber a text.
//
//ber:root
type UnstructuredSSNotifyArg USSDArg

// USSDRes is the network's last answer, or a subscriber's reply.
//
//ber:root
type USSDRes struct {
	DCS    uint8  `ber:"ussd-DataCodingScheme,-,octet=0xff"`
	String []byte `ber:"ussd-String,-,size=1..160"`
}

// Operation implements [Argument].
func (*ProcessUnstructuredSSRequestArg) Operation() (Opcode, Context) {
	return OpProcessUnstructuredSSRequest, NetworkUnstructuredSS
}

// Operation implements [Argument].
func (*UnstructuredSSRequestArg) Operation() (Opcode, Context) {
	return OpUnstructuredSSRequest, NetworkUnstructuredSS
}

// Operation implements [Argument].
func (*UnstructuredSSNotifyArg) Operation() (Opcode, Context) {
	return OpUnstructuredSSNotify, NetworkUnstructuredSS
}
