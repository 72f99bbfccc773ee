package gsmmap

import (
	"errors"
	"reflect"
)

// Join adds a piece to a result so far, which may be nil, and returns it. Each
// piece is a whole value of the result's type, with some of its fields (TS 29.002 C.2.3).
func Join(result, piece Value) (Value, error) {
	if result == nil {
		return piece, nil
	}
	if reflect.TypeOf(result) != reflect.TypeOf(piece) {
		return nil, errors.New("its pieces are of different versions")
	}
	fill(reflect.ValueOf(result), reflect.ValueOf(piece))
	return result, nil
}

// fill gives to what it lacks and from has. It enters this package's own types, and takes any other whole.
func fill(to, from reflect.Value) {
	switch t := to.Type(); {
	case from.IsZero():
	case to.IsZero():
		to.Set(from)
	case t.Kind() == reflect.Pointer:
		fill(to.Elem(), from.Elem())
	case t.Kind() == reflect.Struct && t.PkgPath() == reflect.TypeFor[Context]().PkgPath():
		for i := range t.NumField() {
			fill(to.Field(i), from.Field(i))
		}
	case t.Kind() == reflect.Slice && t.Elem().Kind() == reflect.Struct:
		to.Set(reflect.AppendSlice(to, from))
	}
}
