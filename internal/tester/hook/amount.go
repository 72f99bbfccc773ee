package hook

import (
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/camelswitch/camelswitch/internal/platform/money"
)

// amountIn returns the number that an output is, or that it has at a JSON path.
// An error's text follows the word "which".
func amountIn(output, path string) (money.Amount, error) {
	text, wrong := strings.TrimSpace(output), errors.New("is not a number such as 9.82")
	if path != "" {
		if !json.Valid([]byte(text)) {
			return 0, errors.New("is not JSON")
		}
		text, wrong = strings.Trim(string(follow(json.RawMessage(text), path)), `"`), fmt.Errorf("has no number at %s", path)
	}
	amount, err := money.ParseNearest(text)
	switch {
	case errors.Is(err, money.ErrRange):
		return 0, fmt.Errorf("is too large: %w", err)
	case err != nil:
		return 0, wrong
	}
	return amount, nil
}

// follow returns what is at a path such as $.accounts[0].balance, or nil.
func follow(value json.RawMessage, path string) json.RawMessage {
	for _, key := range strings.FieldsFunc(strings.TrimPrefix(path, "$"), func(r rune) bool { return strings.ContainsRune(".[]", r) }) {
		var object map[string]json.RawMessage
		var list []json.RawMessage
		switch index, notIndex := strconv.ParseUint(key, 10, 31); {
		case json.Unmarshal(value, &object) == nil:
			value = object[key]
		case json.Unmarshal(value, &list) == nil && notIndex == nil && int(index) < len(list):
			value = list[index]
		default:
			return nil
		}
	}
	return value
}
