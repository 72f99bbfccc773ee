package admin

import (
	"crypto/sha256"
	"crypto/subtle"
	"net/http"
	"strings"

	"github.com/camelswitch/camelswitch/internal/platform/jsonapi"
)

// guarded keeps other sites' pages out.
func (s *Server) guarded(next http.Handler) http.Handler {
	if s.token != "" {
		return jsonapi.Guard(next, "")
	}
	return jsonapi.Guard(next, "without admin.token the Host must be localhost or a loopback address")
}

// authorized asks for the token, if there is one (RFC 6750 2.1).
func (s *Server) authorized(next http.Handler) http.Handler {
	if s.token == "" {
		return next
	}
	// Digests are compared, so that the time taken does not tell the token's length.
	want := sha256.Sum256([]byte(s.token))
	return jsonapi.Route(func(w http.ResponseWriter, r *http.Request) *jsonapi.Problem {
		scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
		if got := sha256.Sum256([]byte(token)); subtle.ConstantTimeCompare(got[:], want[:]) != 1 || !strings.EqualFold(scheme, "Bearer") {
			w.Header().Set("WWW-Authenticate", `Bearer realm="camelswitch"`)
			return jsonapi.Problemf(http.StatusUnauthorized, "send admin.token in the header Authorization: Bearer TOKEN")
		}
		next.ServeHTTP(w, r)
		return nil
	})
}
