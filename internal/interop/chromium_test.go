//go:build interop

package interop

import (
	"bufio"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"
)

var screenshots = flag.String("screenshots", "", "a directory for pictures of the pages under test")

// browser is one tab of headless Chromium, driven by its DevTools protocol over a pipe.
type browser struct {
	t       *testing.T
	in, out *os.File
	replies *bufio.Reader
	id      int
	session string
}

// devToolsMessage is a reply or an event.
type devToolsMessage struct {
	ID                    int
	Method                string
	Result, Params, Error json.RawMessage
}

// openBrowser starts Chromium, which can reach nothing but loopback. A script
// error, a dialog that nobody expects or a breach of a page's policy fails the test.
func openBrowser(t *testing.T) *browser {
	t.Helper()
	b := &browser{t: t}
	theirIn, in, err := os.Pipe()
	b.must(err)
	out, theirOut, err := os.Pipe()
	b.must(err)
	b.in, b.out, b.replies = in, out, bufio.NewReader(out)

	// Not t.TempDir: a helper process may write there while it dies.
	profile, err := os.MkdirTemp("", "chromium") //nolint:usetesting
	b.must(err)
	cmd := exec.Command("chromium", "--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage", "--remote-debugging-pipe",
		"--user-data-dir="+profile, "--no-first-run", "--disable-background-networking", "--disable-component-update", "--no-proxy-server",
		"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--mute-audio", "--hide-scrollbars")
	cmd.ExtraFiles, cmd.SysProcAttr = []*os.File{theirIn, theirOut}, &syscall.SysProcAttr{Setpgid: true}
	b.must(cmd.Start())
	theirIn.Close()
	theirOut.Close()
	t.Cleanup(func() {
		_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL)
		_ = cmd.Wait()
		in.Close()
		out.Close()
		os.RemoveAll(profile)
	})

	var tab struct{ TargetID, SessionID string }
	b.must(json.Unmarshal(b.call("Target.createTarget", `{"url": "about:blank"}`), &tab))
	b.must(json.Unmarshal(b.call("Target.attachToTarget", fmt.Sprintf(`{"targetId": %q, "flatten": true}`, tab.TargetID)), &tab))
	b.session = tab.SessionID
	for _, domain := range []string{"Page", "Runtime", "Log"} {
		b.call(domain+".enable", "{}")
	}
	b.resize(1200, 900)
	return b
}

func (b *browser) must(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatal("chromium: ", err)
	}
}

func jsonText(s string) []byte {
	text, _ := json.Marshal(s)
	return text
}

func (b *browser) call(method, params string) json.RawMessage {
	b.t.Helper()
	b.id++
	session := ""
	if b.session != "" {
		session = fmt.Sprintf(`"sessionId": %q, `, b.session)
	}
	_, err := fmt.Fprintf(b.in, "{%s\"id\": %d, \"method\": %q, \"params\": %s}\x00", session, b.id, method, params)
	b.must(err)
	b.must(b.out.SetReadDeadline(time.Now().Add(time.Minute)))
	for {
		raw, err := b.replies.ReadBytes(0)
		b.must(err)
		var m devToolsMessage
		b.must(json.Unmarshal(raw[:len(raw)-1], &m))
		var logged struct{ Entry struct{ Source string } }
		switch _ = json.Unmarshal(m.Params, &logged); {
		case m.Error != nil, m.Method == "Page.javascriptDialogOpening":
			b.t.Fatalf("%s: %s", method, raw)
		case m.Method == "Runtime.exceptionThrown", logged.Entry.Source == "security":
			b.t.Errorf("%s", raw)
		case m.ID == b.id:
			return m.Result
		}
	}
}

func (b *browser) resize(width, height int) {
	b.call("Emulation.setDeviceMetricsOverride", fmt.Sprintf(`{"width": %d, "height": %d, "deviceScaleFactor": 1, "mobile": false}`, width, height))
}

func (b *browser) visit(url string) {
	b.t.Helper()
	b.call("Page.navigate", fmt.Sprintf(`{"url": %q}`, url))
	b.shows(`location.href + " " + document.readyState`, url+" complete")
}

// run returns the value of a JavaScript expression, or what it throws, as text. It
// may use $ for one element and texts for the text of all that are displayed.
func (b *browser) run(expression string) string {
	b.t.Helper()
	script := `(async () => {
		const $ = (s) => document.querySelector(s);
		const texts = (s) => [...document.querySelectorAll(s)].filter((e) => e.checkVisibility()).map((e) => e.textContent.trim()).join("|");
		try { return String(await (` + expression + `)); } catch (e) { return "threw " + e; }
	})()`
	var reply struct {
		Result struct{ Value, Description string }
	}
	b.must(json.Unmarshal(b.call("Runtime.evaluate", fmt.Sprintf(`{"expression": %s, "awaitPromise": true, "userGesture": true}`, jsonText(script))), &reply))
	return reply.Result.Value + reply.Result.Description
}

// shows waits for an expression to have a value.
func (b *browser) shows(expression, want string) {
	b.t.Helper()
	for deadline := time.Now().Add(20 * time.Second); ; time.Sleep(50 * time.Millisecond) {
		got := b.run(expression)
		if got == want {
			return
		}
		if time.Now().After(deadline) {
			b.t.Fatalf("%s\n got %.2000s\nwant %s", expression, got, want)
		}
	}
}

// click waits for an element to be displayed, and clicks it.
func (b *browser) click(selector string) {
	b.t.Helper()
	b.shows(fmt.Sprintf(`$(%s).checkVisibility() && ($(%[1]s).click(), true)`, jsonText(selector)), "true")
}

func (b *browser) enter(selector, text string) {
	b.t.Helper()
	b.shows(fmt.Sprintf(`($(%s).focus(), $(%[1]s).select(), document.activeElement === $(%[1]s))`, jsonText(selector)), "true")
	b.call("Input.insertText", fmt.Sprintf(`{"text": %s}`, jsonText(text)))
}

// fits checks that the page does not spill out of a phone's screen.
func (b *browser) fits() {
	b.t.Helper()
	b.resize(390, 800)
	b.shows(`document.documentElement.scrollWidth`, "390")
	b.resize(1200, 900)
}

// shoot saves the whole page in light and dark, if that was asked for.
func (b *browser) shoot(name string) {
	b.t.Helper()
	if *screenshots == "" {
		return
	}
	for _, scheme := range []string{"dark", "light"} {
		b.call("Emulation.setEmulatedMedia", fmt.Sprintf(`{"features": [{"name": "prefers-color-scheme", "value": %q}]}`, scheme))
		clip := fmt.Sprintf(`{"x": 0, "y": 0, "width": 1200, "height": %s, "scale": 1}`, b.run(`Math.min(2400, document.documentElement.scrollHeight)`))
		var picture struct{ Data []byte }
		b.must(json.Unmarshal(b.call("Page.captureScreenshot", `{"captureBeyondViewport": true, "clip": `+clip+`}`), &picture))
		b.must(os.WriteFile(filepath.Join(*screenshots, name+"-"+scheme+".png"), picture.Data, 0o644))
	}
}
