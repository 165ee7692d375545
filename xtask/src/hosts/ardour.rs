pub fn run(_: &super::Built) -> anyhow::Result<()> {
    Ok(())
}
