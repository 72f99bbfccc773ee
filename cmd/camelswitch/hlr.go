package main

import "github.com/spf13/cobra"

func hlrCommand() *cobra.Command { return &cobra.Command{Use: "hlr"} }
