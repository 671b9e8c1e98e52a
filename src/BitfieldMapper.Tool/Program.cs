using BitfieldMapper.Tool;

return await Cli.RunAsync(args, StandardStreams.OfProcess());
