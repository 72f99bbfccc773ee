package fromcapture

import (
	"fmt"

	"go.yaml.in/yaml/v3"
)

func word(v any) *yaml.Node { return &yaml.Node{Kind: yaml.ScalarNode, Value: fmt.Sprint(v)} }

func quoted(v any) *yaml.Node {
	n := word(v)
	n.Style = yaml.DoubleQuotedStyle
	return n
}

// entry returns a mapping with one key.
func entry(key string, value *yaml.Node) *yaml.Node {
	return &yaml.Node{Kind: yaml.MappingNode, Content: []*yaml.Node{word(key), value}}
}

// flow returns the entries as one mapping on one line.
func flow(entries ...*yaml.Node) *yaml.Node {
	n := &yaml.Node{Kind: yaml.MappingNode, Style: yaml.FlowStyle}
	for _, e := range entries {
		n.Content = append(n.Content, e.Content...)
	}
	return n
}

// unquote takes JSON's quotes off the strings that YAML can read without.
func unquote(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.ScalarNode {
		n.Style = 0
	}
	for _, child := range n.Content {
		unquote(child)
	}
	return n
}
