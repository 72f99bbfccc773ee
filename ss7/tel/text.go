package tel

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// names spells the values of an enumeration.
type names[T ~uint8] map[T]string

func (n names[T]) format(v T) string {
	if name, ok := n[v]; ok {
		return name
	}
	return strconv.Itoa(int(v))
}

// lookup finds a value by number, or by name whatever its case and punctuation.
func (n names[T]) lookup(text string) (T, bool) {
	if number, err := strconv.ParseUint(text, 10, 8); err == nil {
		return T(number), true
	}
	want := camelCase(text)
	for v, name := range n {
		if strings.EqualFold(camelCase(name), want) {
			return v, true
		}
	}
	return 0, false
}

func (n names[T]) parse(v *T, what string, text []byte) error {
	found, ok := n.lookup(string(text))
	if !ok {
		return fmt.Errorf("%s %q is neither a number up to 255 nor one of %s",
			what, text, strings.Join(slices.Sorted(maps.Values(n)), ", "))
	}
	*v = found
	return nil
}

func camelCase(s string) string {
	words := strings.FieldsFunc(s, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	for i := 1; i < len(words); i++ {
		words[i] = strings.ToUpper(words[i][:1]) + words[i][1:]
	}
	return strings.Join(words, "")
}

// decoder fills v from one JSON or YAML value. It is what YAML libraries pass
// to UnmarshalYAML, so both formats share one reader and this package needs no
// such library.
type decoder = func(v any) error

// unmarshalJSON runs a type's UnmarshalYAML over JSON, refusing unknown keys.
func unmarshalJSON(data []byte, unmarshal func(decoder) error) error {
	if string(data) == "null" {
		return nil
	}
	return unmarshal(func(v any) error {
		d := json.NewDecoder(bytes.NewReader(data))
		d.DisallowUnknownFields()
		return d.Decode(v)
	})
}

// scalar returns the text of a value that is a string or an integer.
func scalar(decode decoder) (text string, ok bool) {
	if decode(&text) == nil {
		return text, true
	}
	var number json.Number
	ok = decode(&number) == nil
	return number.String(), ok
}

// octets is hexadecimal in text.
type octets []byte

func (o octets) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, o), nil }

func (o *octets) UnmarshalText(text []byte) error {
	b, err := hex.AppendDecode(nil, bytes.Join(bytes.Fields(text), nil))
	if err != nil {
		return fmt.Errorf("%q is not octets in hexadecimal", text)
	}
	*o = b
	return nil
}

// MarshalText returns the octets in hexadecimal.
func (u UserServiceInformation) MarshalText() ([]byte, error) { return octets(u).MarshalText() }

// UnmarshalText reads octets in hexadecimal.
func (u *UserServiceInformation) UnmarshalText(text []byte) error {
	return (*octets)(u).UnmarshalText(text)
}

// MarshalText returns the octets in hexadecimal.
func (h HighLayerCompatibility) MarshalText() ([]byte, error) { return octets(h).MarshalText() }

// UnmarshalText reads octets in hexadecimal.
func (h *HighLayerCompatibility) UnmarshalText(text []byte) error {
	return (*octets)(h).UnmarshalText(text)
}

// MarshalText returns the octets in hexadecimal.
func (c CUGInterlock) MarshalText() ([]byte, error) { return octets(c[:]).MarshalText() }

// UnmarshalText reads four octets in hexadecimal.
func (c *CUGInterlock) UnmarshalText(text []byte) error {
	var b octets
	if err := b.UnmarshalText(text); err != nil {
		return err
	}
	return c.UnmarshalBinary(b)
}
