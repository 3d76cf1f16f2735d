from pd_pipeline.cli import main

main(prog_name="pd-pipeline")
