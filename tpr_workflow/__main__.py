from tpr_workflow.cli import main

main()
