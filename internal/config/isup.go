package config

// ISUP is the keys that only an ISUP trunk has.
type ISUP struct{}

// checkISUP checks the ISUP trunks, each alone and against the others.
func (l *loader) checkISUP() {}
