package userfile

import (
	"encoding"
	"errors"
	"path"
	"reflect"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// Schema is as much of JSON Schema, draft 7, as it takes to tell an editor what [DecodeYAML] reads.
type Schema struct {
	Dialect string `json:"$schema,omitempty"`
	Title   string `json:"title,omitempty"`
	Ref     string `json:"$ref,omitempty"`

	Types    []JSONType `json:"type,omitempty"`
	AnyOf    []*Schema  `json:"anyOf,omitempty"`
	Words    []string   `json:"enum,omitempty"`
	Pattern  string     `json:"pattern,omitempty"`
	Examples []string   `json:"examples,omitempty"`
	Minimum  *int64     `json:"minimum,omitempty"`
	Maximum  *int64     `json:"maximum,omitempty"`

	Items      *Schema            `json:"items,omitempty"`
	Properties map[string]*Schema `json:"properties,omitempty"`
	Required   []string           `json:"required,omitempty"`
	// Others is for the keys that Properties lacks.
	Others *Schema `json:"additionalProperties,omitempty"`

	Definitions map[string]*Schema `json:"definitions,omitempty"`

	// never makes it the schema that nothing meets.
	never bool
}

// JSONType is a type of JSON Schema.
type JSONType string

// The types.
const (
	JSONObject  JSONType = "object"
	JSONArray   JSONType = "array"
	JSONString  JSONType = "string"
	JSONNumber  JSONType = "number"
	JSONInteger JSONType = "integer"
	JSONBoolean JSONType = "boolean"
	JSONNull    JSONType = "null"
)

// Describer is a type that says which forms it reads by itself. One that only calls [Choose] has no need to.
type Describer interface {
	// Forms returns them, apart from the keys that its struct tags give.
	Forms() []*Schema
}

// Text returns the form of a single value. YAML may take it for a number, which the pattern does not apply to.
func Text(pattern string, examples ...string) *Schema {
	return &Schema{Types: []JSONType{JSONString, JSONNumber}, Pattern: pattern, Examples: examples}
}

// Keys returns the form of a mapping that has no other keys.
func Keys(properties map[string]*Schema) *Schema {
	return &Schema{Types: []JSONType{JSONObject}, Properties: properties, Others: &Schema{never: true}}
}

// Duration returns the form of a time with its unit.
func Duration() *Schema {
	return &Schema{
		Types: []JSONType{JSONString, JSONInteger}, Minimum: new(int64), Maximum: new(int64),
		Pattern: `^\+?(0|([0-9]*\.?[0-9]* *([nuµmNUM]?[sS]|[mhMH]) *)+)$`, Examples: []string{"500ms", "5s", "2m"},
	}
}

// WordsOf returns the form of the names that a type would have chosen among, whatever else it says of a wrong text.
func WordsOf(own encoding.TextUnmarshaler) *Schema {
	refusal, _ := errors.AsType[choiceError](own.UnmarshalText([]byte(noName)))
	return Words(refusal.names)
}

// noName is a text that every type refuses.
const noName = "\x00"

// Words returns the form of one of some names. It has them as they are spelt, and with underscores for spaces.
func Words(names []string) *Schema {
	s := &Schema{}
	for _, name := range names {
		s.Words = append(s.Words, name, strings.ReplaceAll(name, " ", "_"))
	}
	slices.Sort(s.Words)
	s.Words = slices.Compact(s.Words)
	return s
}

// SchemaOf describes the files that [DecodeYAML] reads into a T. Any single value may also have the forms of anywhere.
func SchemaOf[T any](title string, anywhere ...*Schema) *Schema {
	d := describer{definitions: map[string]*Schema{}, anywhere: append([]*Schema{{Types: []JSONType{JSONNull}}}, anywhere...)}
	d.definitions[anywhereName] = &Schema{AnyOf: d.anywhere}
	root := d.keys(reflect.TypeFor[T]())
	root.Dialect, root.Title, root.Definitions = "http://json-schema.org/draft-07/schema#", title, d.definitions
	return root
}

const anywhereName = "anywhere"

type describer struct {
	definitions map[string]*Schema
	anywhere    []*Schema
}

func reference(name string) *Schema { return &Schema{Ref: "#/definitions/" + name} }

// of returns a reference to a type's definition, which it makes if need be.
func (d *describer) of(t reflect.Type) *Schema {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	if t.Name() == "" {
		return d.define(t)
	}
	name := t.Name()
	if t.PkgPath() != "" {
		name, _, _ = strings.Cut(path.Base(t.PkgPath())+"."+name, "[")
		name += genericPart(t)
	}
	if d.definitions[name] == nil {
		d.definitions[name] = &Schema{} // a type may contain itself
		d.definitions[name] = d.define(t)
	}
	return reference(name)
}

// genericPart names the last type argument, if there is one.
func genericPart(t reflect.Type) string {
	_, arguments, generic := strings.Cut(strings.TrimRight(t.Name(), "]"), "[")
	if !generic {
		return ""
	}
	return "." + arguments[strings.LastIndexAny(arguments, "./,[*")+1:]
}

func (d *describer) define(t reflect.Type) *Schema {
	return &Schema{AnyOf: append(d.forms(t), reference(anywhereName))}
}

// forms follows [decoder.decodeValue].
func (d *describer) forms(t reflect.Type) (forms []*Schema) {
	switch own := reflect.New(t).Interface().(type) {
	case Describer:
		forms = own.Forms()
	case yaml.Unmarshaler:
		return []*Schema{{}}
	case formReader:
		return append(d.formsRead(own), Text(""))
	case encoding.TextUnmarshaler:
		forms = textForms(own)
	}
	switch kind := t.Kind(); {
	case kind == reflect.Struct && len(keysOf(t)) > 0:
		return append(forms, d.keys(t))
	case forms != nil:
		return forms
	case kind == reflect.Slice:
		item := d.of(t.Elem())
		return []*Schema{{Types: []JSONType{JSONArray}, Items: item}, item}
	case kind == reflect.Map:
		return []*Schema{{Types: []JSONType{JSONObject}, Others: d.of(t.Elem())}}
	}
	return []*Schema{scalarForm(t)}
}

func (d *describer) keys(t reflect.Type) *Schema {
	s := Keys(map[string]*Schema{})
	for _, k := range keysOf(t) {
		s.Properties[k.name] = d.of(t.FieldByIndex(k.index).Type)
		if k.required {
			s.Required = append(s.Required, k.name)
		}
	}
	return s
}

var errProbe = errors.New("there is nothing to read")

// formsRead returns the keys of the structs that a type asks to have filled.
func (d *describer) formsRead(own formReader) (forms []*Schema) {
	_ = own.UnmarshalYAML(func(into any) error { // it fails, as each attempt does
		if t := reflect.TypeOf(into).Elem(); t.Kind() == reflect.Struct && len(keysOf(t)) > 0 {
			forms = append(forms, d.keys(t))
		}
		return errProbe
	})
	return forms
}

// textForms learns a type's names from how it refuses a text that is none of them.
func textForms(own encoding.TextUnmarshaler) []*Schema {
	err := own.UnmarshalText([]byte(noName))
	// One that says more than the refusal does may read more than the names.
	if refusal, chooses := errors.AsType[choiceError](err); chooses && err.Error() == refusal.Error() {
		forms := []*Schema{Words(refusal.names)}
		if least, most, numbered := numberRange(refusal.names); numbered {
			forms = append(forms, &Schema{Types: []JSONType{JSONInteger}, Minimum: &least, Maximum: &most})
		}
		return forms
	}
	s := Text("")
	if own.UnmarshalText([]byte("true")) == nil {
		s.Types = append(s.Types, JSONBoolean)
	}
	return []*Schema{s}
}
