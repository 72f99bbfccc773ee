package config

import "github.com/camelswitch/camelswitch/internal/platform/userfile"

// Schema describes a configuration file to an editor.
func Schema() *userfile.Schema { return userfile.SchemaOf[Config]("camelswitch configuration") }

// digitsForm allows what people put between digits.
const digitsForm = `^[-+0-9 ()./]+$`

// Forms implements [userfile.Describer].
func (*E164) Forms() []*userfile.Schema {
	return []*userfile.Schema{userfile.Text(digitsForm, "491710000001")}
}

// Forms implements [userfile.Describer].
func (*IMSI) Forms() []*userfile.Schema {
	return []*userfile.Schema{userfile.Text(digitsForm, "001010000000001")}
}

// Forms implements [userfile.Describer].
func (*HostPort) Forms() []*userfile.Schema {
	return []*userfile.Schema{{Types: []userfile.JSONType{userfile.JSONString}, Pattern: `:[0-9]+$`, Examples: []string{"127.0.0.1:5060"}}}
}

// Forms implements [userfile.Describer].
func (*Words) Forms() []*userfile.Schema {
	word := &userfile.Schema{Types: []userfile.JSONType{userfile.JSONString, userfile.JSONNumber, userfile.JSONBoolean}}
	return []*userfile.Schema{{Types: []userfile.JSONType{userfile.JSONArray}, Items: word}, word}
}

// Forms implements [userfile.Describer].
func (*Hook) Forms() []*userfile.Schema { return new(Words).Forms() }
