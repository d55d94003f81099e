from .studies._figures import main

raise SystemExit(main())
