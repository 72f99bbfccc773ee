package tel

// LocationArea is a location area identification (TS 23.003 4.1).
type LocationArea struct {
	MCC, MNC Digits
	LAC      uint16
}

// CellGlobalID is a cell global identification (TS 23.003 4.3.1). A service
// area identification has the same form.
type CellGlobalID struct {
	LocationArea
	CI uint16
}
