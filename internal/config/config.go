// Package config reads and checks a switch's configuration file.
// docs/configuration.md describes every key.
package config

import (
	"net/netip"
	"time"

	"github.com/camelswitch/camelswitch/hlrclient"
	"github.com/camelswitch/camelswitch/internal/userfile"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// version is the newest format that this program reads.
const version = 1

// Config is a configuration that has passed its checks, with its defaults filled in.
type Config struct {
	userfile.Place
	Version     uint         `yaml:"version"`
	Node        Node         `yaml:"node"`
	Links       []Link       `yaml:"links"`
	TitleRoutes []TitleRoute `yaml:"title_routes"`
	SIP         SIP          `yaml:"sip"`
	Media       Media        `yaml:"media"`
	Trunks      []Trunk      `yaml:"trunks"`
	Routes      []Route      `yaml:"routes"`
	NCSI        CSI          `yaml:"n_csi"`

	Profiles        map[string]Profile `yaml:"profiles"`
	Subscribers     []Subscriber       `yaml:"subscribers"`
	SubscriberFiles []Path             `yaml:"subscriber_files"`
	HLR             HLR                `yaml:"hlr"`

	SSF     SSF     `yaml:"ssf"`
	Records Records `yaml:"records"`
	Admin   Admin   `yaml:"admin"`

	// Directory holds the subscribers of the configuration and of its files.
	Directory *hlrclient.Directory
	// First is the first subscriber given, or nil.
	First *tel.Subscriber
	// Notices is what the user should know, though it is no error.
	Notices []string
}

// Node is the switch's identity and numbering plan.
type Node struct {
	userfile.Place
	Address             E164             `yaml:"address"`
	PointCode           ss7.PointCode    `yaml:"point_code"`
	NetworkIndicator    NetworkIndicator `yaml:"network_indicator"`
	CountryCode         E164             `yaml:"country_code"`
	InternationalPrefix Prefix           `yaml:"international_prefix"`
	NationalPrefix      Prefix           `yaml:"national_prefix"`
	EmergencyNumbers    []Prefix         `yaml:"emergency_numbers"`
	NoAnswer            time.Duration    `yaml:"no_answer"`
}

// Link is an M3UA association.
type Link struct {
	userfile.Place
	Name           string        `yaml:"name,required"`
	Transport      Transport     `yaml:"transport"`
	Connect        HostPort      `yaml:"connect"`
	Listen         HostPort      `yaml:"listen"`
	Bind           HostPort      `yaml:"bind"`
	PointCode      ss7.PointCode `yaml:"point_code,required"`
	RoutingContext *uint32       `yaml:"routing_context"`
}

// TitleRoute sends the global titles that begin with a prefix to a point code.
type TitleRoute struct {
	userfile.Place
	Prefix    Prefix        `yaml:"prefix"`
	PointCode ss7.PointCode `yaml:"point_code,required"`
}

// SIP is the SIP server.
type SIP struct {
	Listen HostPort `yaml:"listen"`
}

// Media is where RTP is anchored.
type Media struct {
	userfile.Place
	Address netip.Addr `yaml:"address"`
	Ports   PortRange  `yaml:"ports"`
}

// Trunk is a peer that calls come from and go to.
type Trunk struct {
	userfile.Place
	Name    string    `yaml:"name,required"`
	Type    TrunkType `yaml:"type"`
	Peer    Peer      `yaml:"peer,required"`
	Role    Role      `yaml:"role"`
	Trusted *bool     `yaml:"trusted"`
	TOCSI   CSI       `yaml:"to_csi"`
}

// IsTrusted reports whether the peer's word on a caller's identity is believed.
func (t *Trunk) IsTrusted() bool {
	if t.Trusted != nil {
		return *t.Trusted
	}
	return t.Role == Network
}

// Route sends the numbers that begin with a prefix to a trunk.
type Route struct {
	userfile.Place
	Prefix Prefix   `yaml:"prefix"`
	Trunks []string `yaml:"trunk,required"`
}

// HLR says which subscribers are held elsewhere.
type HLR struct {
	userfile.Place
	Prefixes []Prefix `yaml:"prefixes"`
}

// SSF is the gsmSSF's timers and habits.
type SSF struct {
	userfile.Place
	Tssf        time.Duration `yaml:"tssf"`
	Tccd        time.Duration `yaml:"tccd"`
	GapDuration time.Duration `yaml:"gap_duration"`
	ReportOrder ReportOrder   `yaml:"report_order"`
	End         End           `yaml:"end"`
	SSN         ss7.SSN       `yaml:"ssn"`
	SCFSSN      ss7.SSN       `yaml:"scf_ssn"`
}

// Records is where call records go.
type Records struct {
	Dir     Path `yaml:"dir"`
	MaxSize Size `yaml:"max_size"`
}

// Admin is the HTTP server for operators.
type Admin struct {
	Listen HostPort `yaml:"listen"`
}

func defaults() *Config {
	return &Config{
		Version: version,
		Node: Node{
			PointCode:           1,
			NetworkIndicator:    NetworkIndicator{ss7.National},
			InternationalPrefix: "00",
			NationalPrefix:      "0",
			EmergencyNumbers:    []Prefix{"112", "911"},
			NoAnswer:            3 * time.Minute,
		},
		SIP:     SIP{Listen: "127.0.0.1:5060"},
		Media:   Media{Ports: PortRange{First: 20000, Last: 29999}},
		SSF:     SSF{Tssf: 10 * time.Second, Tccd: 10 * time.Second, GapDuration: time.Minute},
		Records: Records{Dir: "records", MaxSize: 64 << 20},
	}
}

// DialPlan returns the numbering plan. Without a country code no number is national.
func (n *Node) DialPlan() tel.DialPlan {
	plan := tel.DialPlan{CountryCode: tel.Digits(n.CountryCode), InternationalPrefix: tel.Digits(n.InternationalPrefix)}
	if n.CountryCode != "" {
		plan.NationalPrefix = tel.Digits(n.NationalPrefix)
	}
	return plan
}
