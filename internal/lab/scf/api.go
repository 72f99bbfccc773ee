package scf

import (
	"net/http"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/node/config"
	"github.com/camelswitch/camelswitch/internal/platform/jsonapi"
	"github.com/camelswitch/camelswitch/internal/platform/money"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

type api struct {
	ledger Ledger
	log    *zap.Logger
}

type accountJSON struct {
	MSISDN tel.Digits `json:"msisdn"`
	Account
}

// API reads and sets balances over HTTP. It asks for no token, and so is for loopback only.
func API(ledger Ledger, log *zap.Logger) http.Handler {
	a, routes := api{ledger, log}, http.NewServeMux()
	routes.Handle("GET /accounts/{msisdn}", jsonapi.Route(a.get))
	routes.Handle("PUT /accounts/{msisdn}", jsonapi.Route(a.put))
	return jsonapi.Guard(routes, "the Host must be localhost or a loopback address")
}

func msisdnOf(r *http.Request) (tel.Digits, *jsonapi.Problem) {
	var msisdn config.E164
	if err := msisdn.UnmarshalText([]byte(r.PathValue("msisdn"))); err != nil {
		return "", jsonapi.BadRequest("msisdn: %v", err)
	}
	return tel.Digits(msisdn), nil
}

func (a api) get(w http.ResponseWriter, r *http.Request) *jsonapi.Problem {
	msisdn, p := msisdnOf(r)
	if p != nil {
		return p
	}
	account, known := a.ledger.Account(msisdn)
	if !known {
		return jsonapi.Problemf(http.StatusNotFound, "%s has no account", msisdn)
	}
	return jsonapi.Respond(w, accountJSON{msisdn, account})
}

func (a api) put(w http.ResponseWriter, r *http.Request) *jsonapi.Problem {
	var order struct {
		Balance *money.Amount `json:"balance"`
	}
	msisdn, p := msisdnOf(r)
	if p == nil {
		p = jsonapi.Read(r, &order)
	}
	switch {
	case p != nil:
		return p
	case order.Balance == nil || *order.Balance < 0:
		return jsonapi.BadRequest(`give a balance of 0 or more, as in {"balance": 10}`)
	}
	account, err := a.ledger.SetBalance(msisdn, *order.Balance)
	if err != nil {
		return jsonapi.Problemf(http.StatusConflict, "%v", err)
	}
	a.log.Info("balance set", zap.String("subscriber", string(msisdn)), zap.Stringer("balance", account.Balance))
	return jsonapi.Respond(w, accountJSON{msisdn, account})
}
