package config

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"time"

	"github.com/camelswitch/camelswitch/hlrclient"
	"github.com/camelswitch/camelswitch/internal/userfile"
)

// Load reads a configuration file and the files that it names. The error has a
// line for each thing that is wrong.
func Load(path string) (*Config, error) {
	raw, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, raw)
}

// Parse is [Load] for text that stands in for the file at path.
func Parse(path string, raw []byte) (*Config, error) {
	l := loader{cfg: defaults(), dir: filepath.Dir(path)}
	f, err := l.noting(userfile.New(path, raw, &l.problems))
	if err != nil {
		return nil, err
	}
	if userfile.DecodeYAML(f, l.cfg) {
		l.cfg.Place = f.At(0)
		l.check()
	}
	if err := l.problems.Err(); err != nil {
		return nil, err
	}
	return l.cfg, nil
}

type loader struct {
	cfg         *Config
	dir         string
	problems    userfile.Problems
	profiles    map[string]hlrclient.Entry
	withoutIMSI int
}

func (l *loader) read(path string) (*userfile.File, error) {
	return l.noting(userfile.Read(path, &l.problems))
}

func (l *loader) noting(f *userfile.File, err error) (*userfile.File, error) {
	if err == nil && f.Guessed {
		l.notice(f.Name + " is not UTF-8, and was read as Windows-1252")
	}
	return f, err
}

func (l *loader) notice(text string) { l.cfg.Notices = append(l.cfg.Notices, text) }

func (l *loader) resolve(p Path) Path {
	if p == "" || filepath.IsAbs(string(p)) {
		return p
	}
	return Path(filepath.Join(l.dir, string(p)))
}

func (l *loader) check() {
	c := l.cfg
	if c.Version != version {
		c.Complain(fmt.Errorf("version: this program reads version %d, not %d", version, c.Version))
	}
	c.Records.Dir = l.resolve(c.Records.Dir)
	c.NCSI.check(NCSI)
	l.checkNode()
	l.checkTimers()
	l.checkLinks()
	l.checkMedia()
	l.checkRoutes(l.checkTrunks())
	l.provision()
	if l.withoutIMSI > 0 {
		l.notice(fmt.Sprintf("%d subscriber entries have an o_csi but no imsi, which InitialDP must carry", l.withoutIMSI))
	}
}

func (l *loader) checkNode() {
	const testAddress = "999000000001" // country code 999 is reserved
	if n := &l.cfg.Node; n.Address == "" {
		n.Address = testAddress
		l.notice("node.address is not set; using " + testAddress)
	}
}

// checkTimers keeps out values that cannot work. The standard's ranges are for
// live networks, and a lab may want to leave them.
func (l *loader) checkTimers() {
	c := l.cfg
	for _, t := range []struct {
		at    userfile.Place
		key   string
		value time.Duration
	}{
		{c.Node.Place, "no_answer", c.Node.NoAnswer},
		{c.SSF.Place, "tssf", c.SSF.Tssf},
		{c.SSF.Place, "tccd", c.SSF.Tccd},
		{c.SSF.Place, "gap_duration", c.SSF.GapDuration},
	} {
		if t.value < 10*time.Millisecond {
			t.at.Complain(fmt.Errorf("%s: %v is too short; give at least 10ms", t.key, t.value))
		}
	}
}

// names finds what is given twice.
type names map[string]bool

func (n names) claim(at userfile.Place, what, name string) {
	if n[name] {
		at.Complain(fmt.Errorf("%s %q is given twice", what, name))
	}
	n[name] = true
}

func (l *loader) checkLinks() {
	taken := names{}
	for i := range l.cfg.Links {
		link := &l.cfg.Links[i]
		taken.claim(link.Place, "link", link.Name)
		switch {
		case link.Connect != "" && link.Listen != "":
			link.Complain(errors.New("a link has connect or listen, not both"))
		case link.Connect == "" && link.Listen == "":
			link.Complain(errors.New("a link needs connect or listen"))
		case link.Bind != "" && link.Listen != "":
			link.Complain(errors.New("bind goes with connect"))
		}
	}
	prefixes := names{}
	for _, r := range l.cfg.TitleRoutes {
		prefixes.claim(r.Place, "title prefix", string(r.Prefix))
	}
}

func (l *loader) checkMedia() {
	m := &l.cfg.Media
	if !m.Address.IsValid() {
		m.Address, _ = netip.ParseAddr(l.cfg.SIP.Listen.Host())
		if l.cfg.SIP.Listen.Host() == "localhost" {
			m.Address = netip.MustParseAddr("127.0.0.1")
		}
	}
	if !m.Address.IsValid() || m.Address.IsUnspecified() {
		cmp.Or(m.Place, l.cfg.Place).Complain(errors.New("media.address must be the IP address that peers send their audio to"))
	}
}

func (l *loader) checkTrunks() map[string]string {
	known, taken, peers := map[string]string{}, names{}, names{}
	for i := range l.cfg.Trunks {
		t := &l.cfg.Trunks[i]
		taken.claim(t.Place, "trunk", userfile.Fold(t.Name))
		if t.Peer != "" {
			peers.claim(t.Place, "peer", string(t.Peer))
		}
		known[t.Name] = t.Name
		t.TOCSI.check(TOCSI)
		if t.TOCSI != nil && t.Role == Access {
			t.Complain(errors.New("to_csi needs role: network; a call from an access trunk meets its subscriber's o_csi"))
		}
	}
	return known
}

func (l *loader) checkRoutes(trunks map[string]string) {
	prefixes := names{}
	for _, r := range l.cfg.Routes {
		prefixes.claim(r.Place, "route prefix", string(r.Prefix))
		for i, name := range r.Trunks {
			var err error
			if r.Trunks[i], err = userfile.Choose(name, trunks); err != nil {
				r.Complain(fmt.Errorf("trunk: %w", err))
			}
		}
	}
}
