// Package hook runs the programs and HTTP requests by which a configuration lets the
// tester read and change an SCP's accounts. A scenario gives only a hook's name and
// the values of its placeholders.
package hook

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/camelswitch/camelswitch/internal/node/config"
	"github.com/camelswitch/camelswitch/internal/platform/money"
	"github.com/camelswitch/camelswitch/internal/platform/program"
)

// maxOutput is the most that a hook may print or answer, and maxQuoted what an error shows of it.
const (
	maxOutput = 1 << 20
	maxQuoted = 200
)

var errTooMuch = errors.New("printed more than 1 MiB")

// Account is whose money a hook is about. The MSISDN is international, with no plus.
type Account struct{ MSISDN, IMSI string }

// Values is what fills a hook's placeholders.
type Values struct {
	Account
	// Amount is nil where none is given.
	Amount *money.Amount
}

// Hook is one thing that the tester can have done.
type Hook struct {
	// Do returns what the hook printed. It returns soon after ctx is done, and is safe for concurrent use.
	Do      func(context.Context, Values) (output string, err error)
	Timeout time.Duration

	// path leads to the number in JSON, and secrets are what no error may quote.
	path    string
	secrets []string
}

// Set is the hooks by their names. Each of its errors names the hook and the cause.
type Set map[config.HookName]Hook

// New returns the hooks of a configuration.
func New(configured map[config.HookName]config.Hook) Set {
	set := Set{}
	for name, c := range configured {
		h := Hook{Timeout: c.Timeout, path: c.Path, secrets: secretsOf(&c)}
		h.Do = func(ctx context.Context, v Values) (string, error) {
			switch {
			case v.Amount == nil && c.Uses(config.AmountPlaceholder):
				return "", errors.New("needs an amount, and the step gives none")
			case v.IMSI == "" && c.Uses(config.IMSIPlaceholder):
				return "", errors.New("needs an IMSI, and the subscriber has none")
			case c.URL != "":
				return request(ctx, &c, v)
			}
			return run(ctx, &c, v)
		}
		set[name] = h
	}
	return set
}

// Has reports whether there is a hook of that name.
func (s Set) Has(name config.HookName) bool { return s[name].Do != nil }

// Run runs a hook within its time limit, and returns what it printed.
func (s Set) Run(ctx context.Context, name config.HookName, v Values) (string, error) {
	if !s.Has(name) {
		return "", fmt.Errorf("the configuration has no hook %s", name)
	}
	h := s[name]
	limited, cancel := context.WithTimeout(ctx, h.Timeout)
	defer cancel()
	output, err := "", ctx.Err()
	if err == nil {
		output, err = h.Do(limited, v)
	}
	switch {
	case err == nil:
		return output, nil
	case ctx.Err() != nil:
		return "", fmt.Errorf("the hook %s was stopped: %w", name, ctx.Err())
	case limited.Err() != nil:
		return "", fmt.Errorf("the hook %s did not finish within %v", name, h.Timeout)
	case strings.TrimSpace(output) == "":
		return "", fmt.Errorf("the hook %s %w", name, err)
	}
	return "", fmt.Errorf("the hook %s %w: %s", name, err, h.quote(output))
}

// Balance reads an account.
func (s Set) Balance(ctx context.Context, of Account) (money.Amount, error) {
	output, err := s.Run(ctx, config.BalanceHook, Values{Account: of})
	if err != nil {
		return 0, err
	}
	h := s[config.BalanceHook]
	balance, err := amountIn(output, h.path)
	if err != nil {
		return 0, fmt.Errorf("the hook %s printed %s, which %w", config.BalanceHook, h.quote(output), err)
	}
	return balance, nil
}

// SetBalance writes an account.
func (s Set) SetBalance(ctx context.Context, of Account, to money.Amount) error {
	_, err := s.Run(ctx, config.SetBalanceHook, Values{Account: of, Amount: &to})
	return err
}

// quote returns the beginning of an output, without the secrets that a server may echo.
func (h *Hook) quote(output string) string {
	for _, secret := range h.secrets {
		output = strings.ReplaceAll(output, secret, "(secret)")
	}
	return fmt.Sprintf("%.*q", maxQuoted, strings.TrimSpace(output))
}

// fill replaces a text's placeholders in one pass, so that no value is read as another placeholder.
func (v Values) fill(text string, escape func(string) string) string {
	amount := ""
	if v.Amount != nil {
		amount = v.Amount.Short()
	}
	return strings.NewReplacer(
		string(config.MSISDNPlaceholder), escape(v.MSISDN), string(config.IMSIPlaceholder), escape(v.IMSI), string(config.AmountPlaceholder), escape(amount),
	).Replace(text)
}

// run runs a program. With an error it returns what the program said of it.
func run(ctx context.Context, c *config.Hook, v Values) (string, error) {
	var args []string
	for _, word := range c.Run[1:] {
		args = append(args, v.fill(word, func(text string) string { return text }))
	}
	output, err := program.Run(ctx, c.Dir, c.Run[0], args, maxOutput)
	switch failure, failed := errors.AsType[*program.Failure](err); {
	case failed:
		return cmp.Or(failure.Complaint, string(output)), fmt.Errorf("failed with %w", failure.ExitError)
	case errors.Is(err, program.Overflow(maxOutput)):
		return "", errTooMuch
	case err != nil:
		return "", fmt.Errorf("could not be started: %w", err)
	}
	return string(output), nil
}
