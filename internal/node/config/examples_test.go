package config_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/camelswitch/camelswitch/internal/node/config"
	"github.com/camelswitch/camelswitch/internal/testkit"
)

func example(t *testing.T, path string) *config.Config {
	t.Helper()
	cfg, err := config.Load(filepath.Join(testkit.Root(t), path))
	if err != nil {
		t.Fatal(err)
	}
	return cfg
}

func TestExamplesThatRunTogetherKeepTheirTextsApart(t *testing.T) {
	for one, other := range map[string]string{"roaming/gmsc": "roaming/vmsc", "isup/gateway": "isup/mobile", "kamailio/switch-1": "kamailio/switch-2"} {
		if dir := example(t, "configs/"+one+".yaml").State.Dir; dir == example(t, "configs/"+other+".yaml").State.Dir {
			t.Errorf("%s and %s share %s", one, other, dir)
		}
	}
}

func TestThePackagedSwitchKeepsTextsWhereItsUnitMayWrite(t *testing.T) {
	if dir := example(t, "packaging/camelswitch.yaml").State.Dir; !strings.HasPrefix(string(dir), "/var/lib/camelswitch/") {
		t.Errorf("state.dir is %s", dir)
	}
}
