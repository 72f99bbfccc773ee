// Package capsms holds the short message operations of the CAMEL Application Part
// (3GPP TS 29.078 clause 7), for phases 3 and 4. It follows the conventions of
// package camel, whose errors it shares. Package contract serves both.
package capsms

//go:generate go run ../ber/bergen

//ber:bounds tel.BCDNumber size=1..9,slack=2
//ber:bounds Address size=1..11,slack=2
//ber:bounds Extensions count=1..10,optional
