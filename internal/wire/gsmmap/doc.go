// Package gsmmap encodes the operations of the Mobile Application Part (3GPP TS
// 29.002 clause 17) that pass between an HLR, an MSC, a VLR, a gsmSCF and a service centre,
// and converts their subscription data to and from [tel.Subscriber].
//
// The types follow the conventions of package camel, and have the fields that
// calls, forwarding, short messages and USSD need. Decoding skips all others. An ExtensionContainer
// is declared only where it has the tag of another field.
package gsmmap

//go:generate go run ../ber/bergen

//ber:bounds tel.BCDNumber size=1..9,slack=6
//ber:bounds tel.IMSI size=3..8
//ber:bounds tel.ServiceKey range=0..2147483647
//ber:bounds camel.SupportedCamelPhases bits=4
//ber:bounds OfferedCamel4CSIs bits=7
//ber:bounds SSCode octet=0xff
