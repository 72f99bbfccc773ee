package media

import (
	"encoding/binary"
	"net"
	"net/netip"
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Package unix's own Recvfrom and Sendto allocate an address for each packet.
// These calls never block, so the scheduler need not hear of them.

func portOf(a *unix.RawSockaddrInet4) []byte { return (*[2]byte)(unsafe.Pointer(&a.Port))[:] }

func (s *polledSocket) receive(b []byte) (n int, sender netip.AddrPort, ok bool) {
	var from unix.RawSockaddrInet4
	size := uint32(unix.SizeofSockaddrInet4)
	s.mu.RLock()
	defer s.mu.RUnlock()
	got, _, errno := unix.RawSyscall6(unix.SYS_RECVFROM, uintptr(s.fd), uintptr(unsafe.Pointer(unsafe.SliceData(b))), uintptr(len(b)), 0,
		uintptr(unsafe.Pointer(&from)), uintptr(unsafe.Pointer(&size)))
	return int(got), netip.AddrPortFrom(netip.AddrFrom4(from.Addr), binary.BigEndian.Uint16(portOf(&from))), errno == 0
}

// WriteToUDPAddrPort sends a datagram, or fails if the socket's buffer is full.
func (s *polledSocket) WriteToUDPAddrPort(b []byte, to netip.AddrPort) (int, error) {
	if !to.Addr().Is4() {
		return 0, os.NewSyscallError("sendto", unix.EAFNOSUPPORT)
	}
	address := unix.RawSockaddrInet4{Family: unix.AF_INET, Addr: to.Addr().As4()}
	binary.BigEndian.PutUint16(portOf(&address), to.Port())
	s.mu.RLock()
	defer s.mu.RUnlock()
	if s.fd < 0 {
		return 0, net.ErrClosed
	}
	_, _, errno := unix.RawSyscall6(unix.SYS_SENDTO, uintptr(s.fd), uintptr(unsafe.Pointer(unsafe.SliceData(b))), uintptr(len(b)), 0,
		uintptr(unsafe.Pointer(&address)), unix.SizeofSockaddrInet4)
	if errno != 0 {
		return 0, os.NewSyscallError("sendto", errno)
	}
	return len(b), nil
}
