// Package sip carries call legs over SIP on UDP, with their audio as RTP.
package sip

import (
	"errors"
	"net"
	"net/netip"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/trace"
	"github.com/camelswitch/camelswitch/media"
	"github.com/camelswitch/camelswitch/trunks"
)

// Config describes a [Server].
type Config struct {
	// Listen is the local host:port. Port 0 takes a free port.
	Listen string
	Trunks []TrunkConfig
	// Media gives each leg its audio.
	Media *media.Pool
	// Accept takes incoming legs. If it is nil, they are refused.
	Accept trunks.Acceptor
	// Log and Trace may be nil.
	Log   *zap.Logger
	Trace trace.Sink
	// ListenPacket, if set, stands in for [net.ListenPacket].
	ListenPacket func(network, address string) (net.PacketConn, error)
}

// TrunkConfig describes one peer.
type TrunkConfig struct {
	Name string
	// Peer is host:port, or a host alone, which may send from any port and is called on 5060.
	Peer string
	// Trusted says that the peer is in the trust domain of RFC 3325.
	Trusted bool
}

// Server is one SIP socket and its trunks. It is safe for concurrent use.
type Server struct{}

// Listen opens the socket and serves it until [Server.Close].
func Listen(Config) (*Server, error) { return nil, errors.ErrUnsupported }

// Trunk returns the trunk of that name, or nil if there is none.
func (s *Server) Trunk(name string) trunks.Trunk { return nil }

// Addr returns the address of the socket.
func (s *Server) Addr() netip.AddrPort { return netip.AddrPort{} }

// Legs returns the number of legs that have not finished clearing.
func (s *Server) Legs() int { return 0 }

// Close releases every leg, gives the clearing a short time, and closes the socket.
func (s *Server) Close() error { return nil }
