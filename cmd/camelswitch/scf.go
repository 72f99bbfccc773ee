package main

import "github.com/spf13/cobra"

func scfCommand() *cobra.Command { return &cobra.Command{Use: "scf"} }
