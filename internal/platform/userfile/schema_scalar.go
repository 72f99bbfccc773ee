package userfile

import (
	"encoding/json"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
)

// scalarForm follows [setScalar].
func scalarForm(t reflect.Type) *Schema {
	const whole = `^[-+]?[0-9][0-9_ ]*$`
	switch zero := reflect.Zero(t); {
	case t == reflect.TypeFor[time.Duration]():
		return Duration()
	case t.Kind() == reflect.String:
		return &Schema{Types: []JSONType{JSONString, JSONNumber, JSONBoolean}}
	case t.Kind() == reflect.Bool:
		return &Schema{Types: []JSONType{JSONBoolean, JSONString}, Pattern: "^(" + strings.Join(slices.Sorted(maps.Keys(truths)), "|") + ")$"}
	case zero.CanUint() && t.Bits() < 64:
		return &Schema{Types: []JSONType{JSONInteger, JSONString}, Pattern: whole, Minimum: new(int64), Maximum: new(int64(1)<<t.Bits() - 1)}
	case zero.CanUint():
		return &Schema{Types: []JSONType{JSONInteger, JSONString}, Pattern: whole, Minimum: new(int64)}
	case zero.CanInt():
		return &Schema{Types: []JSONType{JSONInteger, JSONString}, Pattern: whole}
	}
	return Text(`^[-+]?[0-9.]+$`)
}

// numberRange returns the bounds of the names that YAML takes for numbers.
func numberRange(names []string) (least, most int64, found bool) {
	var numbers []int64
	for _, name := range names {
		if n, err := strconv.ParseInt(name, 10, 64); err == nil {
			numbers = append(numbers, n)
		}
	}
	if numbers == nil {
		return 0, 0, false
	}
	return slices.Min(numbers), slices.Max(numbers), true
}

// MarshalJSON implements [json.Marshaler].
func (s *Schema) MarshalJSON() ([]byte, error) {
	if s.never {
		return []byte("false"), nil
	}
	type plain Schema
	return json.Marshal((*plain)(s))
}
