//go:build !linux

package ss7

import (
	"fmt"
	"runtime"
	"syscall"
)

func newSCTP(LinkConfig) (carrier, error) {
	return nil, fmt.Errorf("%s has no SCTP: use the transport tcp", runtime.GOOS)
}

func reuseAddress(_, _ string, _ syscall.RawConn) error { return nil }
