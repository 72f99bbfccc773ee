package camel

import (
	"time"

	"github.com/camelswitch/camelswitch/ss7/tel"
)

// NewLocationInformation returns the element that carries l.
func NewLocationInformation(l tel.Location) *LocationInformation {
	const oldest = 32767
	info := &LocationInformation{
		AgeOfLocationInformation: new(Minutes(min(l.Age/time.Minute, oldest))),
		GeographicalInformation:  l.Geographical,
		LocationNumber:           l.Number,
	}
	if l.VLR != "" {
		info.VLRNumber = &tel.BCDNumber{Number: tel.International(l.VLR)}
	}
	switch {
	case l.Cell != nil:
		info.CellGlobalIDOrServiceAreaIDOrLAI = &CellGlobalIDOrServiceAreaIDOrLAI{CellGlobalIDOrServiceAreaID: l.Cell}
		info.SAIPresent = l.ServiceArea
	case l.Area != nil:
		info.CellGlobalIDOrServiceAreaIDOrLAI = &CellGlobalIDOrServiceAreaIDOrLAI{LAI: l.Area}
	}
	return info
}
