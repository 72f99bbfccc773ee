package node

// openISUP adds the ISUP trunks to n.trunks.byName.
func (n *Node) openISUP() error { return nil }
