package phones

import (
	"strings"
	"testing"
	"unicode/utf8"
)

func FuzzText(f *testing.F) {
	f.Add("text/plain;charset=utf-16", []byte("\xff\xfe\x36\x04"))
	f.Add("text/plain;charset=Shift_JIS", []byte("\x82\xa0"))
	f.Add("message/cpim", []byte("From: <im:a@h>\r\n\r\nContent-Type: text/plain;charset=latin1\r\n\r\n\xfc"))
	f.Fuzz(func(t *testing.T, contentType string, body []byte) {
		if text, err := readText(contentType, "", body); err == nil && (text == "" || !utf8.ValidString(text)) {
			t.Errorf("it reads %q", text)
		}
	})
}

func FuzzUSSDData(f *testing.F) {
	f.Add(`<?xml version="1.0" encoding="ISO-8859-1"?><ussd-data><language>en</language><ussd-string>a & b&#10;</ussd-string></ussd-data>`)
	f.Add(`<ussd-data><error-code>4</error-code><anyExt><UnstructuredSS-Notify/></anyExt></ussd-data>`)
	f.Fuzz(func(t *testing.T, s string) {
		_, _ = readUSSDData([]byte(s)) // it must only return
		// Whatever the network says stays one text, and is changed only where XML cannot hold it.
		got, err := readUSSDData(saying(s, nil).encode())
		if err != nil || got.Text == nil || got.ErrorCode != nil || *got.Text != s && !strings.ContainsRune(*got.Text, utf8.RuneError) {
			t.Errorf("%q comes back as %+v, %v", s, got, err)
		}
	})
}
