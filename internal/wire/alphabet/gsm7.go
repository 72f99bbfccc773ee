package alphabet

import "strings"

const escape = 0x1b

// basic is the default alphabet by code (6.2.1). An escape with nothing after it reads as a space.
var basic = []rune("@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞ ÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?" +
	"¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà")

// extension is what follows an escape (6.2.1.1).
var extension = map[byte]rune{
	0x0a: '\f', 0x14: '^', 0x28: '{', 0x29: '}', 0x2f: '\\', 0x3c: '[', 0x3d: '~', 0x3e: ']', 0x40: '|', 0x65: '€',
}

var septetsOf = func() map[rune][]byte {
	all := map[rune][]byte{}
	for code, r := range basic {
		all[r] = []byte{byte(code)} // the space comes after the escape, and so replaces it
	}
	for code, r := range extension {
		all[r] = []byte{escape, code}
	}
	return all
}()

// Septets returns text in the default alphabet, a septet in each byte, and reports whether that has all of it.
func Septets(text string) ([]byte, bool) {
	septets := make([]byte, 0, len(text))
	for _, r := range text {
		codes, ok := septetsOf[r]
		if !ok {
			return nil, false
		}
		septets = append(septets, codes...)
	}
	return septets, true
}

func septetText(septets []byte) string {
	var text strings.Builder
	for i := 0; i < len(septets); i++ {
		if septets[i] == escape && i+1 < len(septets) {
			i++
			if r, ok := extension[septets[i]]; ok {
				text.WriteRune(r)
				continue
			}
		}
		text.WriteRune(basic[septets[i]&0x7f])
	}
	return text.String()
}

// Pack appends septets after fill bits of zero, eight in seven octets (6.1.2.1.1).
func Pack(b, septets []byte, fill int) []byte {
	waiting, count := uint(0), fill
	for _, septet := range septets {
		waiting, count = waiting|uint(septet&0x7f)<<count, count+7
		if count >= 8 {
			b, waiting, count = append(b, byte(waiting)), waiting>>8, count-8
		}
	}
	if count > 0 {
		b = append(b, byte(waiting))
	}
	return b
}

// Unpack returns every whole septet in octets.
func Unpack(octets []byte) []byte {
	septets := make([]byte, 0, len(octets)*8/7)
	waiting, count := uint(0), 0
	for _, octet := range octets {
		waiting, count = waiting|uint(octet)<<count, count+8
		for ; count >= 7; waiting, count = waiting>>7, count-7 {
			septets = append(septets, byte(waiting&0x7f))
		}
	}
	return septets
}
