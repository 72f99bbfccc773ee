package hook

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"html"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/camelswitch/camelswitch/internal/node/config"
)

// client follows no redirect, which would take the headers to a server that the configuration does not name.
var client = http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}

// request makes an HTTP request. With an error it returns what the server said of it.
func request(ctx context.Context, c *config.Hook, v Values) (string, error) {
	header, method := http.Header{}, http.MethodGet
	if c.Body != "" {
		method = http.MethodPost
		header.Set("Content-Type", "application/json")
	}
	for name, value := range c.Headers {
		header.Set(name, value.Reveal())
	}
	body := v.fill(c.Body, escaperFor(header.Get("Content-Type")))
	req, err := http.NewRequestWithContext(ctx, cmp.Or(c.Method, method), v.fill(c.URL, escapeURL), strings.NewReader(body))
	if err != nil {
		return "", unanswered(err)
	}
	req.Header, req.Host = header, header.Get("Host")
	resp, err := client.Do(req)
	if err != nil {
		return "", unanswered(err)
	}
	defer resp.Body.Close()
	answer, err := io.ReadAll(io.LimitReader(resp.Body, maxOutput+1))
	switch {
	case err != nil:
		return "", unanswered(err)
	case len(answer) > maxOutput:
		return "", errTooMuch
	case resp.StatusCode/100 != 2:
		return string(answer), fmt.Errorf("was answered with %d %s", resp.StatusCode, http.StatusText(resp.StatusCode))
	}
	return string(answer), nil
}

// unanswered leaves out the URL, which may hold a key.
func unanswered(err error) error {
	if named, ok := errors.AsType[*url.Error](err); ok {
		err = named.Err
	}
	return fmt.Errorf("got no answer: %w", err)
}

// escapeURL is right in a path, a query and a form alike.
func escapeURL(text string) string { return strings.ReplaceAll(url.QueryEscape(text), "+", "%20") }

// escapeJSON is for between quotation marks, and leaves a number as it is.
func escapeJSON(text string) string {
	quoted, _ := json.Marshal(text) // a string cannot fail
	return string(quoted[1 : len(quoted)-1])
}

func escaperFor(contentType string) func(string) string {
	switch contentType := strings.ToLower(contentType); {
	case strings.Contains(contentType, "urlencoded"):
		return escapeURL
	case strings.Contains(contentType, "xml"):
		return html.EscapeString
	}
	return escapeJSON
}

// secretsOf returns the words of the headers, and the password and the query's values in the URL, as they are and as a server
// would escape them, longest first.
func secretsOf(c *config.Hook) (secrets []string) {
	var words []string
	for _, value := range c.Headers {
		words = append(words, strings.FieldsFunc(value.Reveal(), func(r rune) bool { return strings.ContainsRune(" ,;=", r) })...)
	}
	u, _ := url.Parse(c.URL) // it was checked when read
	if password, _ := u.User.Password(); password != "" {
		words = append(words, password)
	}
	for _, values := range u.Query() {
		words = append(words, values...)
	}
	for _, word := range words {
		secrets = append(secrets, word, escapeJSON(word), escapeURL(word), html.EscapeString(word), strings.ReplaceAll(word, "/", `\/`))
	}
	const shortest = 4 // less is a version or the like, and would be found everywhere
	secrets = slices.DeleteFunc(secrets, func(s string) bool { return len(s) < shortest })
	slices.SortFunc(secrets, func(a, b string) int { return cmp.Or(len(b)-len(a), strings.Compare(a, b)) })
	return slices.Compact(secrets)
}
