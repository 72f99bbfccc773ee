package main

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/lab/hlr"
	"github.com/camelswitch/camelswitch/internal/node"
	"github.com/camelswitch/camelswitch/internal/node/admin"
	"github.com/camelswitch/camelswitch/internal/node/config"
	"github.com/camelswitch/camelswitch/internal/service/anytime"
	"github.com/camelswitch/camelswitch/ss7"
)

func hlrCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "hlr -c FILE",
		Short: "Run the reference HLR",
		Long: "Run the reference HLR. It takes its address, point code and subscribers from a\n" +
			"configuration file, and speaks MAP to every switch and SCP that dials in.",
		Example: "  camelswitch hlr --listen tcp://127.0.0.1:2906 -c configs/roaming/hlr.yaml",
		Args:    cobra.NoArgs,
	}
	listen := linkAddress{transport: ss7.TCP, hostPort: "127.0.0.1:2906"}
	cmd.Flags().Var(&listen, "listen", "where to wait for M3UA associations, as tcp://HOST:PORT or sctp://HOST:PORT")
	dial := cmd.Flags().Bool("dial", false, "also open the file's links, to reach the gsmSCFs of USSD and of notifications")
	api := cmd.Flags().String("admin", "", "serve /api/changes at this HOST:PORT, with the file's admin.token")
	path, logger := configFlag(cmd), logFlags(cmd, zap.InfoLevel)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		cfg, err := awaitConfig(cmd.Context(), *path)
		if err != nil {
			return exceptEnded(err)
		}
		if err := hlr.Check(cfg.Directory); err != nil {
			return fmt.Errorf("%s: %w", *path, err)
		}
		c := node.StackConfig(cfg)
		if !*dial {
			c.Links, c.Routes = nil, nil
		}
		own := hlr.Config{Address: c.GlobalTitle, Directory: cfg.Directory, UGCSI: cfg.USSDServices(), Log: logger()}
		c.Routes = append(c.Routes, own.SCFRoutes(c.Routes, c.Links)...)
		c.Links = append(c.Links, ss7.LinkConfig{Name: "hlr", Transport: listen.transport, Listen: listen.hostPort})
		c.AnswerAny, c.Log = true, own.Log
		own.Plan, own.Changes = hlrPlan(cfg), anytime.OpenStore(filepath.Join(string(cfg.State.Dir), "hlr.db"), c.Log)
		defer own.Changes.Close()
		stack, err := ss7.New(c)
		if err != nil {
			return failed(err)
		}
		defer stack.Close()
		h, err := hlr.Serve(stack, own)
		if err != nil {
			return failed(err)
		}
		if *api != "" {
			server := admin.New(cfg.Admin.Token.Reveal(), c.Log)
			if _, err := server.Listen(*api); err != nil {
				return failed(fmt.Errorf("--admin: %w", errors.Unwrap(err)))
			}
			server.ServeChanges(h.AnyTime)
			defer server.Close()
		}
		c.Log.Info("the HLR is listening", zap.Stringer("address", stack.Links()[len(c.Links)-1].Listening),
			zap.String("title", string(c.GlobalTitle)), zap.Stringer("point_code", c.PointCode))
		<-cmd.Context().Done()
		return nil
	}
	return cmd
}

// hlrPlan leaves AnyTimeInterrogation open to all in a file that has no hlr.allowed_scfs.
func hlrPlan(cfg *config.Config) *anytime.Plan {
	plan := node.AnyTimePlan(cfg)
	if cfg.HLR.AllowedSCFs == nil {
		plan.Strangers = anytime.InterrogateTheHLR
	}
	return plan
}
