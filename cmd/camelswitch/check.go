package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/config"
	"github.com/camelswitch/camelswitch/internal/monitor"
	"github.com/camelswitch/camelswitch/internal/node"
)

func checkCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "check -c FILE",
		Short:   "Check a configuration",
		Long:    "Check a configuration and the files that it names, and report all errors at once.\nIt opens no socket.",
		Example: "  camelswitch check -c configs/lab.yaml",
		Args:    cobra.NoArgs,
	}
	path := configFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		cfg, err := loadConfig(*path)
		if err != nil {
			return err
		}
		for _, notice := range cfg.Notices {
			fmt.Fprintln(cmd.ErrOrStderr(), "notice:", notice)
		}
		fmt.Fprintf(cmd.OutOrStdout(), "%s is in order (links: %d, trunks: %d, routes: %d)\n", *path, len(cfg.Links), len(cfg.Trunks), len(cfg.Routes))
		return nil
	}
	return cmd
}

// loadConfig reads a switch's configuration, and tries the announcements and waivers that it names.
func loadConfig(path string) (*config.Config, error) {
	if path == "" {
		return nil, errors.New("give the configuration as -c FILE; configs/lab.yaml is an example")
	}
	cfg, err := config.Load(path)
	if err != nil {
		return nil, err
	}
	_, unplayable := node.OpenPrompts(cfg, zap.NewNop())
	_, unknownRule := monitor.New(monitor.Config{Waived: cfg.Monitor.Waive})
	if err := errors.Join(unplayable, unknownRule); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return cfg, nil
}
